/* Vector operations on LANES doubles. Included once for each width. */
#undef V
#undef OP
#undef TARGET
#undef PREFETCH
#undef Changes
#undef NO_CHANGES
#undef NOTE_LESS
#undef ANY
#undef IF_AT_MOST

#ifndef LANES
#define LANES 1
#define V double
#define OP(name) scalar_##name
#define scalar_loadu(p) (*(p))
#define scalar_storeu(p, v) (*(p) = (v))
#define scalar_set1(x) (x)
#define scalar_add(a, b) ((a) + (b))
#define scalar_sub(a, b) ((a) - (b))
#define scalar_mul(a, b) ((a) * (b))
#define scalar_div(a, b) ((a) / (b))
#define scalar_sqrt sqrt
#define IF_AT_MOST(a, b, then, otherwise) ((a) <= (b) ? (then) : (otherwise))
/* As on x86, a NaN first operand gives the second. */
INLINE double scalar_min(double a, double b) { return a < b ? a : b; }
INLINE double scalar_max(double a, double b) { return a > b ? a : b; }
#define Changes int
#define NO_CHANGES 0
#define NOTE_LESS(changes, a, b) changes |= (a) < (b)
#define ANY(changes) (changes)
#elif defined(__aarch64__)
#define V float64x2_t
#define OP(name) neon_##name
#define neon_loadu vld1q_f64
#define neon_storeu vst1q_f64
#define neon_set1 vdupq_n_f64
#define neon_add vaddq_f64
#define neon_sub vsubq_f64
#define neon_mul vmulq_f64
#define neon_div vdivq_f64
#define neon_sqrt vsqrtq_f64
#define IF_AT_MOST(a, b, then, otherwise) vbslq_f64(vcleq_f64(a, b), then, otherwise)
/* These give the number beside a NaN, where vminq_f64 would give the NaN. Only first operands are
   ever NaN, and those come out of arithmetic, so they are never the signalling kind. */
#define neon_min vminnmq_f64
#define neon_max vmaxnmq_f64
#define Changes uint64x2_t
#define NO_CHANGES vdupq_n_u64(0)
#define NOTE_LESS(changes, a, b) changes = vorrq_u64(changes, vcltq_f64(a, b))
#define ANY(changes) vmaxvq_u32(vreinterpretq_u32_u64(changes))
#elif LANES == 2
#define V __m128d
#define OP(name) _mm_##name##_pd
INLINE V chosen_sse2(V mask, V then, V otherwise) {
    return _mm_or_pd(_mm_and_pd(mask, then), _mm_andnot_pd(mask, otherwise));
}
#define IF_AT_MOST(a, b, then, otherwise) chosen_sse2(_mm_cmple_pd(a, b), then, otherwise)
#define NOTE_LESS(changes, a, b) changes = _mm_or_pd(changes, _mm_cmplt_pd(a, b))
#elif LANES == 4
#define V __m256d
#define OP(name) _mm256_##name##_pd
#define IF_AT_MOST(a, b, then, otherwise) _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd(a, b, _CMP_LE_OQ))
#define NOTE_LESS(changes, a, b) changes = _mm256_or_pd(changes, _mm256_cmp_pd(a, b, _CMP_LT_OQ))
#else
#define V __m512d
#define OP(name) _mm512_##name##_pd
#define IF_AT_MOST(a, b, then, otherwise) _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LE_OQ), otherwise, then)
#define Changes int
#define NO_CHANGES 0
#define NOTE_LESS(changes, a, b) changes |= _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#define ANY(changes) (changes)
#endif

#ifndef Changes
#define Changes V
#define NO_CHANGES OP(setzero)()
#define ANY(changes) OP(movemask)(changes)
#endif

#if defined(_MSC_VER) || LANES <= 2
#define TARGET
#elif LANES == 4
#define TARGET __attribute__((target("avx2")))
#else
#define TARGET __attribute__((target("avx512f")))
#endif

#if LANES == 1
#define PREFETCH(p) ((void)(p))
#elif defined(__aarch64__)
#define PREFETCH(p) __builtin_prefetch(p)
#else
#define PREFETCH(p) _mm_prefetch((const char *)(p), _MM_HINT_T0)
#endif

#define LOAD OP(loadu)
#define STORE OP(storeu)
#define SPLAT OP(set1)
#define ADD OP(add)
#define SUB OP(sub)
#define MUL OP(mul)
#define DIV OP(div)
#define LEAST OP(min)
#define MOST OP(max)
#define ROOT OP(sqrt)

#define JOIN_(name, path) name##_##path
#define JOIN(name, path) JOIN_(name, path)
#define FN(name) JOIN(name, PATH)
