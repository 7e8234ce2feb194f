//! A dense layer, and the matrix product behind it.

/// Columns that are stored and computed together.
const PANEL: usize = 16;
/// Rows that share each load of a panel: with two registers a row, 12 of AVX2's 16.
const TILE_ROWS: usize = 6;
/// Panels that a lone row computes at once, so that its sums do not wait on each other.
const TILE_PANELS: usize = 3;

type Panel = [f32; PANEL];

/// Rows of numbers, end to end.
#[derive(Clone, Debug)]
pub(super) struct Matrix {
    pub width: usize,
    pub values: Vec<f32>,
}

impl Matrix {
    pub fn zeros(rows: usize, width: usize) -> Matrix {
        Matrix { width, values: vec![0.0; rows * width] }
    }

    pub fn len(&self) -> usize {
        self.values.len() / self.width
    }

    pub fn row(&self, index: usize) -> &[f32] {
        &self.values[index * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [f32] {
        &mut self.values[index * self.width..][..self.width]
    }
}

/// A panel on a cache line of its own.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Line(Panel);

impl Line {
    /// The first of `stored`, padded with zeros.
    fn of<T>(stored: &[T], value: impl Fn(&T) -> f32) -> Line {
        Line(match stored.first_chunk::<PANEL>() {
            Some(whole) => std::array::from_fn(|lane| value(&whole[lane])),
            None => std::array::from_fn(|lane| stored.get(lane).map_or(0.0, &value)),
        })
    }
}

/// The map x W + b. Its outputs are padded with zeros to whole panels.
#[derive(Debug)]
pub(super) struct Dense {
    pub inputs: usize,
    pub outputs: usize,
    /// For each panel, the weights of each input.
    weights: Vec<Line>,
    bias: Vec<Line>,
}

impl Dense {
    /// `stored` has each input's weights in turn, and `value` reads one.
    pub fn new<T>(bias: &[f32], stored: &[T], value: impl Fn(&T) -> f32) -> Dense {
        let (outputs, panels) = (bias.len(), bias.len().div_ceil(PANEL));
        let inputs = stored.len().checked_div(outputs).unwrap_or(0);
        let mut weights = Vec::with_capacity(panels * inputs);
        for panel in 0..panels {
            weights.extend(
                stored.chunks_exact(outputs).map(|row| Line::of(&row[panel * PANEL..], &value)),
            );
        }
        let bias = bias.chunks(PANEL).map(|panel| Line::of(panel, |&bias| bias)).collect();
        Dense { inputs, outputs, weights, bias }
    }

    pub fn apply(&self, x: &Matrix) -> Matrix {
        let mut y = Matrix::zeros(x.len(), self.bias.len() * PANEL);
        self.add_to(x, &mut y);
        y
    }

    /// Adds the layer's output for each row of `x` to that row of `y`.
    pub fn add_to(&self, x: &Matrix, y: &mut Matrix) {
        #[cfg(target_arch = "x86_64")]
        if has_avx2() {
            // SAFETY: the processor has the features that the function is compiled for.
            return unsafe { self.tiles_avx2(x, y) };
        }
        self.tiles::<Portable>(x, y);
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    fn tiles_avx2(&self, x: &Matrix, y: &mut Matrix) {
        self.tiles::<avx2::Avx2>(x, y);
    }

    #[inline(always)]
    fn tiles<S: Sums>(&self, x: &Matrix, y: &mut Matrix) {
        let (rows, panels) = (x.len(), self.bias.len());
        let (tiled_rows, tiled_panels) = (rows - rows % TILE_ROWS, panels - panels % TILE_PANELS);
        for row in (0..tiled_rows).step_by(TILE_ROWS) {
            for panel in 0..panels {
                self.tile::<S, TILE_ROWS, 1>(x, y, row, panel);
            }
        }
        for row in tiled_rows..rows {
            for panel in (0..tiled_panels).step_by(TILE_PANELS) {
                self.tile::<S, 1, TILE_PANELS>(x, y, row, panel);
            }
            for panel in tiled_panels..panels {
                self.tile::<S, 1, 1>(x, y, row, panel);
            }
        }
    }

    /// Every shape of tile adds in the same order, so a row's result does not depend on its place.
    #[inline(always)]
    fn tile<S: Sums, const ROWS: usize, const PANELS: usize>(
        &self,
        x: &Matrix,
        y: &mut Matrix,
        row: usize,
        panel: usize,
    ) {
        let inputs = self.inputs;
        let mut rows: [&[f32]; ROWS] = [&[]; ROWS];
        let mut panels: [&[Line]; PANELS] = [&[]; PANELS];
        let mut sums = [[S::load(&self.bias[panel]); PANELS]; ROWS];
        for r in 0..ROWS {
            rows[r] = &x.row(row + r)[..inputs];
            for p in 0..PANELS {
                panels[p] = &self.weights[(panel + p) * inputs..][..inputs];
                sums[r][p] = S::load(&self.bias[panel + p]);
            }
        }
        for input in 0..inputs {
            for p in 0..PANELS {
                let weights = S::load(&panels[p][input]);
                for r in 0..ROWS {
                    sums[r][p] = sums[r][p].plus(rows[r][input], weights);
                }
            }
        }
        for (r, sums) in sums.into_iter().enumerate() {
            let outputs = &mut y.row_mut(row + r).as_chunks_mut().0[panel..][..PANELS];
            for (output, sum) in outputs.iter_mut().zip(sums) {
                sum.add_to(output);
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")
}

/// A panel in registers.
trait Sums: Copy {
    fn load(line: &Line) -> Self;
    fn plus(self, factor: f32, weights: Self) -> Self;
    fn add_to(self, output: &mut Panel);
}

#[derive(Clone, Copy)]
struct Portable(Panel);

impl Sums for Portable {
    #[inline(always)]
    fn load(line: &Line) -> Self {
        Portable(line.0)
    }

    #[inline(always)]
    fn plus(self, factor: f32, weights: Self) -> Self {
        Portable(std::array::from_fn(|lane| self.0[lane] + factor * weights.0[lane]))
    }

    #[inline(always)]
    fn add_to(self, output: &mut Panel) {
        output.iter_mut().zip(self.0).for_each(|(output, sum)| *output += sum);
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::{__m256, _mm256_add_ps, _mm256_fmadd_ps, _mm256_set1_ps};
    use std::mem::transmute;

    use super::{Line, Panel, Sums};

    /// Only `Dense::tiles_avx2` makes these, so the processor has AVX2 and FMA.
    #[derive(Clone, Copy)]
    pub(super) struct Avx2([__m256; 2]);

    impl Sums for Avx2 {
        #[inline(always)]
        fn load(line: &Line) -> Self {
            // SAFETY: both types are sixteen plain floats.
            Avx2(unsafe { transmute::<Panel, [__m256; 2]>(line.0) })
        }

        #[inline(always)]
        fn plus(self, factor: f32, Avx2([low, high]): Self) -> Self {
            // SAFETY: see `Avx2`.
            unsafe {
                let factor = _mm256_set1_ps(factor);
                Avx2([
                    _mm256_fmadd_ps(factor, low, self.0[0]),
                    _mm256_fmadd_ps(factor, high, self.0[1]),
                ])
            }
        }

        #[inline(always)]
        fn add_to(self, output: &mut Panel) {
            let Avx2([low, high]) = Avx2::load(&Line(*output));
            // SAFETY: see `Avx2` and `load`.
            *output = unsafe {
                let sums = [_mm256_add_ps(low, self.0[0]), _mm256_add_ps(high, self.0[1])];
                transmute::<[__m256; 2], Panel>(sums)
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kernels_agree_with_the_definition_at_every_shape() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..60 {
            let [rows, inputs, outputs] = [15, 20, 70].map(|most| random.usize(1..most));
            let mut draw = |count| (0..count).map(|_| random.f32() - 0.5).collect::<Vec<_>>();
            let (weights, bias) = (draw(inputs * outputs), draw(outputs));
            let x = Matrix { width: inputs + 2, values: draw(rows * (inputs + 2)) };
            let dense = Dense::new(&bias, &weights, |&weight| weight);
            let chosen = dense.apply(&x);
            let mut portable = Matrix::zeros(rows, chosen.width);
            dense.tiles::<Portable>(&x, &mut portable);
            for (row, column) in (0..rows).flat_map(|row| (0..outputs).map(move |c| (row, c))) {
                let terms = (0..inputs).map(|k| x.row(row)[k] * weights[k * outputs + column]);
                let expected = bias[column] + terms.sum::<f32>();
                assert!((chosen.row(row)[column] - expected).abs() < 1e-5);
                assert!((portable.row(row)[column] - expected).abs() < 1e-5);
            }
        }
    }
}
