// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/gram.h"

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernel/gram.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::coprime::kernel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using floats = hn::CappedTag<float, gram_padding>;

// Eight sums in flight hide the latency of two multiply-add units.
constexpr size_t tile_rows = 8;

//! Where a tile's factors and sums are.
struct tile {
    const float* rows;
    const float* columns;
    size_t count;
    size_t stride;
    double* sums;
    size_t row_stride;
};

//! Adds one vector to each of several rows of the sums.
template <class Floats, class... Vectors>
HWY_INLINE void add_to_rows(Floats d, double* sums, size_t row_stride, Vectors... vectors)
{
    HWY_ALIGN float partial[sizeof...(vectors)][gram_padding];
    size_t stored = 0;
    (hn::Store(vectors, d, partial[stored++]), ...);
    for (size_t row = 0; row < stored; ++row, sums += row_stride) {
#if HWY_HAVE_FLOAT64
        const hn::CappedTag<double, tile_rows> wide;
        const hn::Rebind<float, decltype(wide)> narrow;
        for (size_t i = 0; i < hn::Lanes(d); i += hn::Lanes(wide)) {
            const auto promoted = hn::PromoteTo(wide, hn::LoadU(narrow, partial[row] + i));
            hn::StoreU(hn::Add(hn::LoadU(wide, sums + i), promoted), wide, sums + i);
        }
#else // 32-bit ARM has no vectors of doubles.
        for (size_t i = 0; i < hn::Lanes(d); ++i) {
            sums[i] += partial[row][i];
        }
#endif
    }
}

//! Eight rows of one vector. Sums are named one by one: scalable vectors make no array.
template <class Floats>
HWY_INLINE void accumulate_tall(Floats d, tile t)
{
    auto s0 = hn::Zero(d), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
    for (size_t i = 0; i < t.count; ++i, t.rows += t.stride, t.columns += t.stride) {
        const auto v = hn::LoadU(d, t.columns);
        s0 = hn::MulAdd(hn::Set(d, t.rows[0]), v, s0);
        s1 = hn::MulAdd(hn::Set(d, t.rows[1]), v, s1);
        s2 = hn::MulAdd(hn::Set(d, t.rows[2]), v, s2);
        s3 = hn::MulAdd(hn::Set(d, t.rows[3]), v, s3);
        s4 = hn::MulAdd(hn::Set(d, t.rows[4]), v, s4);
        s5 = hn::MulAdd(hn::Set(d, t.rows[5]), v, s5);
        s6 = hn::MulAdd(hn::Set(d, t.rows[6]), v, s6);
        s7 = hn::MulAdd(hn::Set(d, t.rows[7]), v, s7);
    }
    add_to_rows(d, t.sums, t.row_stride, s0, s1, s2, s3, s4, s5, s6, s7);
}

//! Four rows of two or three vectors, which take fewer loads for each product.
template <bool Three>
HWY_INLINE void accumulate_wide(tile t)
{
    const floats d;
    const size_t lanes = hn::Lanes(d);
    auto a0 = hn::Zero(d), a1 = a0, a2 = a0, a3 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0;
    auto c0 = a0, c1 = a0, c2 = a0, c3 = a0;
    for (size_t i = 0; i < t.count; ++i, t.rows += t.stride, t.columns += t.stride) {
        const auto a = hn::LoadU(d, t.columns);
        const auto b = hn::LoadU(d, t.columns + lanes);
        const auto c = Three ? hn::LoadU(d, t.columns + 2 * lanes) : b;
        auto row = hn::Set(d, t.rows[0]);
        a0 = hn::MulAdd(row, a, a0), b0 = hn::MulAdd(row, b, b0), c0 = hn::MulAdd(row, c, c0);
        row = hn::Set(d, t.rows[1]);
        a1 = hn::MulAdd(row, a, a1), b1 = hn::MulAdd(row, b, b1), c1 = hn::MulAdd(row, c, c1);
        row = hn::Set(d, t.rows[2]);
        a2 = hn::MulAdd(row, a, a2), b2 = hn::MulAdd(row, b, b2), c2 = hn::MulAdd(row, c, c2);
        row = hn::Set(d, t.rows[3]);
        a3 = hn::MulAdd(row, a, a3), b3 = hn::MulAdd(row, b, b3), c3 = hn::MulAdd(row, c, c3);
    }
    add_to_rows(d, t.sums, t.row_stride, a0, a1, a2, a3);
    add_to_rows(d, t.sums + lanes, t.row_stride, b0, b1, b2, b3);
    if constexpr (Three) { // Otherwise the compiler drops the third column.
        add_to_rows(d, t.sums + 2 * lanes, t.row_stride, c0, c1, c2, c3);
    }
}

void accumulate(const float* vectors,
                size_t count,
                size_t stride,
                size_t length,
                double* sums,
                size_t row_stride)
{
    const size_t lanes = hn::Lanes(floats());
    const auto at = [&](size_t row, size_t column) {
        double* corner = sums + row * row_stride + column;
        return tile{vectors + row, vectors + column, count, stride, corner, row_stride};
    };
    for (size_t top = 0; top < length; top += tile_rows) {
        const size_t end = HWY_MIN(top + tile_rows, length);
        size_t column = 0;
        for (size_t left = (end + lanes - 1) / lanes; left >= 2;) {
            const size_t width = left == 2 || left == 4 ? 2 : 3;
            for (size_t row = top; row < end; row += tile_rows / 2) {
                width == 3 ? accumulate_wide<true>(at(row, column))
                           : accumulate_wide<false>(at(row, column));
            }
            column += width * lanes;
            left -= width;
        }
        if (column + tile_rows < end) { // NOLINT(bugprone-branch-clone): on narrow vectors
            accumulate_tall(floats(), at(top, column));
        } else if (column < end) { // Half of a wider vector would be wasted.
            accumulate_tall(hn::CappedTag<float, tile_rows>(), at(top, column));
        }
    }
}

float energy(const float* values, size_t count)
{
    const floats d;
    const size_t lanes = hn::Lanes(d);
    auto s0 = hn::Zero(d), s1 = s0, s2 = s0, s3 = s0;
    size_t i = 0;
    for (; i + 4 * lanes <= count; i += 4 * lanes) {
        const auto v0 = hn::LoadU(d, values + i);
        const auto v1 = hn::LoadU(d, values + i + lanes);
        const auto v2 = hn::LoadU(d, values + i + 2 * lanes);
        const auto v3 = hn::LoadU(d, values + i + 3 * lanes);
        s0 = hn::MulAdd(v0, v0, s0);
        s1 = hn::MulAdd(v1, v1, s1);
        s2 = hn::MulAdd(v2, v2, s2);
        s3 = hn::MulAdd(v3, v3, s3);
    }
    float sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(hn::Add(s0, s1), hn::Add(s2, s3))));
    for (; i < count; ++i) {
        sum += values[i] * values[i];
    }
    return sum;
}

} // namespace gr::coprime::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::coprime::kernel {

HWY_EXPORT(accumulate);
HWY_EXPORT(energy);

namespace {

// The readable form, against which the others are tested. The length is even.
void scalar_accumulate(const float* vectors,
                       size_t count,
                       size_t stride,
                       size_t length,
                       double* sums,
                       size_t row_stride)
{
    for (size_t row = 0; row < length; row += 2) {
        for (size_t column = 0; column <= row; column += 2) {
            float re_re = 0, re_im = 0, im_re = 0, im_im = 0;
            for (size_t i = 0; i < count; ++i) {
                const float* v = vectors + i * stride;
                re_re += v[row] * v[column];
                re_im += v[row] * v[column + 1];
                im_re += v[row + 1] * v[column];
                im_im += v[row + 1] * v[column + 1];
            }
            double* corner = sums + row * row_stride + column;
            corner[0] += re_re;
            corner[1] += re_im;
            corner[row_stride] += im_re;
            corner[row_stride + 1] += im_im;
        }
    }
}

float scalar_energy(const float* values, size_t count)
{
    float sum = 0;
    for (size_t i = 0; i < count; ++i) {
        sum += values[i] * values[i];
    }
    return sum;
}

size_t dispatch_index([[maybe_unused]] int64_t target)
{
#if (HWY_TARGETS & (HWY_TARGETS - 1)) == 0
    return 0; // With a single target, Highway's tables have a single entry.
#else
    hwy::ChosenTarget chosen;
    chosen.Update(target);
    return chosen.GetIndex();
#endif
}

std::vector<gram_routines> find_variants()
{
    std::vector<gram_routines> variants;
    // The baseline always runs, though Highway 1.0.3 denies NEON without AES (Raspberry Pi 4).
    const int64_t usable = (hwy::SupportedTargets() | HWY_STATIC_TARGET) & HWY_TARGETS;
    for (int64_t rest = usable; rest != 0; rest &= rest - 1) {
        const int64_t target = rest & -rest; // The lowest bit is the fastest.
        if (target != HWY_SCALAR && target != HWY_EMU128) {
            const size_t index = dispatch_index(target);
            variants.push_back({hwy::TargetName(target), HWY_DISPATCH_TABLE(accumulate)[index],
                                HWY_DISPATCH_TABLE(energy)[index]});
        }
    }
    variants.push_back({"scalar", scalar_accumulate, scalar_energy});
    return variants;
}

} // namespace

const std::vector<gram_routines>& gram_variants()
{
    static const auto variants = find_variants();
    return variants;
}

} // namespace gr::coprime::kernel
#endif
