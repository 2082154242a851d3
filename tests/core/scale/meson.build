core_tests += {
  'scale-values': files(
    'values.c',
    '../descreen/printing.c',
    '../enlarge/enlarging.c',
    '../fill/damage.c',
    '../jpeg/codec.c',
    '../match/looks.c',
    '../warp/pinning.c',
  ),
}
