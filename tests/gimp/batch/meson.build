carried_table = executable('carried-table', 'carried-table.c', dependencies: file_formats)

subdir('fuzz')
