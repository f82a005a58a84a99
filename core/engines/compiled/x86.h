/* The widest vectors that both the processor and the system support.
   Asks the processor itself: under zig, __builtin_cpu_supports is always false. */
#ifdef _MSC_VER
#include <intrin.h>
#define ask_processor(leaf, answer) __cpuidex((int *)(answer), leaf, 0)
#define saved_registers() _xgetbv(0)
#else
#include <cpuid.h>
#define ask_processor(leaf, answer) __cpuid_count(leaf, 0, answer[0], answer[1], answer[2], answer[3])
static unsigned saved_registers(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int widest_path(void) {
    const unsigned xgetbv_and_avx = 3u << 27, avx2 = 1u << 5, avx512f = 1u << 16;
    const unsigned ymm = 0x06, zmm = 0xe6;
    unsigned answer[4];
    ask_processor(0, answer);
    if (answer[0] < 7) return 1;
    ask_processor(1, answer);
    if ((answer[2] & xgetbv_and_avx) != xgetbv_and_avx) return 1;
    const unsigned saved = (unsigned)saved_registers();
    ask_processor(7, answer);
    if ((saved & ymm) != ymm || !(answer[1] & avx2)) return 1;
    return (saved & zmm) == zmm && answer[1] & avx512f ? 3 : 2;
}
