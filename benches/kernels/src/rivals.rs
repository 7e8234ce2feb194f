//! The kernels that the built-in one is measured against.

use pulp::{Arch, Simd, WithSimd};
use swparse_kernels::Matrix;

use crate::{INPUTS, Layer, OUTPUTS, ROWS};

/// The sums that are held at once, as in the built-in kernel.
const TILE_ROWS: usize = 6;
const TILE_VECTORS: usize = 3;

pub fn matrix_crate(weights: &[f32]) -> Layer<'_> {
    Box::new(move |x, y| {
        let x = x.values.as_ptr();
        let w = weights.as_ptr();
        let y = y.values.as_mut_ptr();
        let (narrow, wide) = (INPUTS as isize, OUTPUTS as isize);
        // SAFETY: `main` makes the matrices in these shapes.
        unsafe {
            matrixmultiply::sgemm(
                ROWS, INPUTS, OUTPUTS, 1.0, x, narrow, 1, w, wide, 1, 1.0, y, wide, 1,
            );
        }
    })
}

pub fn candle_kernel(weights: &[f32]) -> Layer<'_> {
    Box::new(move |x, y| {
        let x = x.values.as_ptr();
        let w = weights.as_ptr();
        let y = y.values.as_mut_ptr();
        let (narrow, wide) = (INPUTS as isize, OUTPUTS as isize);
        let alone = gemm::Parallelism::None;
        // SAFETY: `main` makes the matrices in these shapes.
        unsafe {
            gemm::gemm(
                ROWS, OUTPUTS, INPUTS, y, 1, wide, true, x, 1, narrow, w, 1, wide, 1.0, 1.0, false,
                false, false, alone,
            );
        }
    })
}

struct Product<'a>(&'a Matrix, &'a [f32], &'a mut Matrix);

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Product(x, weights, y) = self;
        let weights = S::as_simd_f32s(weights).0;
        let y = S::as_mut_simd_f32s(&mut y.values).0;
        let width = weights.len() / INPUTS;
        for column in (0..width).step_by(TILE_VECTORS) {
            for row in (0..ROWS).step_by(TILE_ROWS) {
                let inputs = &x.values.as_chunks::<INPUTS>().0[row..][..TILE_ROWS];
                let mut sums = [[simd.splat_f32s(0.0); TILE_VECTORS]; TILE_ROWS];
                for k in 0..INPUTS {
                    let line = &weights[k * width + column..][..TILE_VECTORS];
                    for (sums, inputs) in sums.iter_mut().zip(inputs) {
                        for (sum, &weights) in sums.iter_mut().zip(line) {
                            *sum = simd.mul_add_e_f32s(simd.splat_f32s(inputs[k]), weights, *sum);
                        }
                    }
                }
                for (offset, sums) in sums.iter().enumerate() {
                    for (output, &sum) in y[(row + offset) * width + column..].iter_mut().zip(sums)
                    {
                        *output = simd.add_f32s(*output, sum);
                    }
                }
            }
        }
    }
}

pub fn portable_vectors(weights: &[f32]) -> Layer<'_> {
    Box::new(move |x, y| Arch::new().dispatch(Product(x, weights, y)))
}

#[cfg(not(target_arch = "x86_64"))]
pub fn bytes(_: &[f32]) -> Option<Layer<'static>> {
    None
}

/// The instruction takes unsigned inputs, so 128 is added to each, and its share taken off the sums.
/// Each row and each output has its own scale.
#[cfg(target_arch = "x86_64")]
pub fn bytes(weights: &[f32]) -> Option<Layer<'static>> {
    use std::arch::x86_64::*;
    use std::array::from_fn;
    use std::mem::transmute;

    fn unit(values: &[f32]) -> f32 {
        f32::from_bits(values.iter().fold(0, |most, value| value.abs().to_bits().max(most))) / 127.0
    }

    #[target_feature(enable = "avx512bw,avx512vnni")]
    fn add(x: &Matrix, lines: &[[[i8; 4]; 16]], columns: &[(i32, f32)], y: &mut Matrix) {
        const GROUPS: usize = INPUTS / 4;
        /// 1.5 * 2^23 + 128. Added to a small float, it leaves that plus 128, rounded, in the low byte.
        const ROUNDER: f32 = 12_583_040.0;
        for row in (0..ROWS).step_by(TILE_ROWS) {
            let mut inputs = [[[0; 4]; GROUPS]; TILE_ROWS];
            let mut units = [0.0; TILE_ROWS];
            for offset in 0..TILE_ROWS {
                units[offset] = unit(x.row(row + offset));
                let factor = units[offset].recip();
                for (byte, value) in
                    inputs[offset].as_flattened_mut().iter_mut().zip(x.row(row + offset))
                {
                    *byte = (value * factor + ROUNDER).to_bits() as u8;
                }
            }
            for (tile, lines) in lines.chunks_exact(TILE_VECTORS * GROUPS).enumerate() {
                let mut sums = [[_mm512_setzero_si512(); TILE_VECTORS]; TILE_ROWS];
                for group in 0..GROUPS {
                    for (sums, inputs) in sums.iter_mut().zip(&inputs) {
                        let inputs = _mm512_set1_epi32(i32::from_le_bytes(inputs[group]));
                        for (panel, sum) in sums.iter_mut().enumerate() {
                            // SAFETY: both types are 64 plain bytes.
                            let line = unsafe {
                                transmute::<[[i8; 4]; 16], __m512i>(lines[panel * GROUPS + group])
                            };
                            *sum = _mm512_dpbusd_epi32(*sum, inputs, line);
                        }
                    }
                }
                for offset in 0..TILE_ROWS {
                    // SAFETY: likewise.
                    let sums = unsafe {
                        transmute::<[__m512i; TILE_VECTORS], [i32; 16 * TILE_VECTORS]>(sums[offset])
                    };
                    let range = tile * sums.len()..(tile + 1) * sums.len();
                    let outputs = &mut y.row_mut(row + offset)[range.clone()];
                    for ((output, sum), (excess, scale)) in
                        outputs.iter_mut().zip(sums).zip(&columns[range])
                    {
                        *output += scale * units[offset] * (sum - excess) as f32;
                    }
                }
            }
        }
    }

    let scales: [f32; OUTPUTS] =
        from_fn(|n| unit(&from_fn::<_, INPUTS, _>(|k| weights[k * OUTPUTS + n])));
    let byte = |input: usize, output: usize| {
        (weights[input * OUTPUTS + output] / scales[output]).round() as i8
    };
    let starts = (0..OUTPUTS)
        .step_by(16)
        .flat_map(|output| (0..INPUTS).step_by(4).map(move |input| (input, output)));
    let lines: Vec<_> = starts
        .map(|(input, output)| from_fn(|n| from_fn(|k| byte(input + k, output + n))))
        .collect();
    let excess = |n| (0..INPUTS).map(|k| 128 * i32::from(byte(k, n))).sum();
    let columns = Vec::from_iter((0..OUTPUTS).map(|n| (excess(n), scales[n])));
    let is_supported =
        is_x86_feature_detected!("avx512vnni") && is_x86_feature_detected!("avx512bw");
    // SAFETY: it is returned only where the processor has those features.
    is_supported.then(|| {
        Box::new(move |x: &Matrix, y: &mut Matrix| unsafe { add(x, &lines, &columns, y) }) as Layer
    })
}
