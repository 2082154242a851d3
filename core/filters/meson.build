foreach name : ['mls', 'dtv', 'fill', 'denoise', 'heal', 'descreen', 'enlarge', 'warp', 'match']
  subdir(name)
endforeach
