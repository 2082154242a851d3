/* One input is one use of the public interface. */
#include "fuzz/decode.h"
#include "support/isa.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    /* A new use goes last, so that the kept inputs still reach theirs. */
    static void (*const uses[])(Input *) = {
        fuzz_mls,       fuzz_dtv,        fuzz_fill, fuzz_denoise, fuzz_surface,
        fuzz_graph_dtv, fuzz_noise_text, fuzz_heal, fuzz_pattern, fuzz_descreen,
        fuzz_enlarge,   fuzz_warp,       fuzz_match};
    static const char *const instruction_sets[] = {"", "sse2", "avx2", "reference"};
    if (size < 2)
        return 0;
    force_instruction_set(instruction_sets[bytes[0] / 8 % 4]);
    const size_t use = bytes[0] / 32 * 8 + bytes[0] % 8;
    uses[use % (sizeof uses / sizeof *uses)](&(Input){.bytes = bytes + 1, .size = size - 1});
    return 0;
}
