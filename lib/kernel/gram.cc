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

template <class Floats>
HWY_INLINE void add_to_doubles(Floats d, const float* partial, double* sums)
{
    const hn::CappedTag<double, tile_rows> wide;
    const hn::Rebind<float, decltype(wide)> narrow;
    for (size_t i = 0; i < hn::Lanes(d); i += hn::Lanes(wide)) {
        const auto promoted = hn::PromoteTo(wide, hn::LoadU(narrow, partial + i));
        hn::StoreU(hn::Add(hn::LoadU(wide, sums + i), promoted), wide, sums + i);
    }
}

template <class Floats>
HWY_INLINE void accumulate_tile(Floats d,
                                const float* rows,
                                const float* columns,
                                size_t count,
                                size_t stride,
                                double* sums,
                                size_t row_stride)
{
    // Named one by one because scalable vectors cannot be put in an array.
    auto s0 = hn::Zero(d), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
    for (size_t i = 0; i < count; ++i, rows += stride, columns += stride) {
        const auto v = hn::LoadU(d, columns);
        s0 = hn::MulAdd(hn::Set(d, rows[0]), v, s0);
        s1 = hn::MulAdd(hn::Set(d, rows[1]), v, s1);
        s2 = hn::MulAdd(hn::Set(d, rows[2]), v, s2);
        s3 = hn::MulAdd(hn::Set(d, rows[3]), v, s3);
        s4 = hn::MulAdd(hn::Set(d, rows[4]), v, s4);
        s5 = hn::MulAdd(hn::Set(d, rows[5]), v, s5);
        s6 = hn::MulAdd(hn::Set(d, rows[6]), v, s6);
        s7 = hn::MulAdd(hn::Set(d, rows[7]), v, s7);
    }
    HWY_ALIGN float tile[tile_rows][gram_padding];
    hn::Store(s0, d, tile[0]);
    hn::Store(s1, d, tile[1]);
    hn::Store(s2, d, tile[2]);
    hn::Store(s3, d, tile[3]);
    hn::Store(s4, d, tile[4]);
    hn::Store(s5, d, tile[5]);
    hn::Store(s6, d, tile[6]);
    hn::Store(s7, d, tile[7]);
    for (size_t row = 0; row < tile_rows; ++row) {
        add_to_doubles(d, tile[row], sums + row * row_stride);
    }
}

void accumulate(const float* vectors,
                size_t count,
                size_t stride,
                size_t length,
                double* sums,
                size_t row_stride)
{
    for (size_t row = 0; row < length; row += tile_rows) {
        const size_t columns = HWY_MIN(row + tile_rows, length);
        for (size_t column = 0; column < columns; column += hn::Lanes(floats())) {
            double* corner = sums + row * row_stride + column;
            if (columns - column > tile_rows) { // NOLINT(bugprone-branch-clone): on narrow vectors
                accumulate_tile(floats(), vectors + row, vectors + column, count, stride, corner,
                                row_stride);
            } else { // On the diagonal, half of a wide vector would be wasted.
                accumulate_tile(hn::CappedTag<float, tile_rows>(), vectors + row, vectors + column,
                                count, stride, corner, row_stride);
            }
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
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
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
