//! Newton's method at one rotor position. The field minimises a convex energy, so a line search makes every step safe.

use num_complex::Complex64;

use crate::control::{Control, SolveError};
use crate::field::fe::FieldModel;
use crate::field::fe::assembly::equations::Equations;
use crate::machine::FrozenPermeability;
use crate::numerics::{self, SparseCholesky};

/// Steps are measured against the whole field, in the energy norm. From no field, and until a step is smaller than
/// this, the permeability changes too much for an earlier factor to help.
const FAR: f64 = 2e-2;
/// With a step this small to go, the matrix is that of the solution, near enough, and its factor is kept. The
/// responses to ripple are solved with it, so a larger one makes their loss rough in the dimensions.
const SETTLED: f64 = 1e-3;
/// Nor is that step more than this many times the last one.
const SETTLED_PER_TOLERANCE: f64 = 10.0;
const MOST_ITERATIONS: usize = 100;
/// Conjugate gradients reduce the residual by this factor, in at most this many iterations: a factorisation's work.
const FORCING: f64 = 0.02;
const MOST_INNER_ITERATIONS: usize = 10;

/// What the last factor is worth at the present field.
#[derive(Clone, Copy, PartialEq)]
enum Factor {
    Useless,
    /// Of another position or field, but good as a preconditioner.
    Earlier,
    Current,
}

#[derive(Clone)]
pub(crate) struct Newton<'a> {
    model: &'a FieldModel,
    control: &'a Control,
    /// After [`Self::solve`], that of the differential permeability.
    pub factor: SparseCholesky<'a>,
    pub equations: Equations<'a>,
    is_factored: bool,
    pub factorizations: usize,
}

impl<'a> Newton<'a> {
    pub fn new(model: &'a FieldModel, control: &'a Control) -> Self {
        let factor = SparseCholesky::new(&model.system.pattern);
        Self { model, control, factor, equations: Equations::new(model), is_factored: false, factorizations: 0 }
    }

    /// Improves `potential` until it is the field of the current i_d + j i_q with the rotor at this position.
    pub fn solve(&mut self, potential: &mut [f64], position: usize, current: Complex64) -> Result<(), SolveError> {
        let model = self.model;
        let load = model.load(model.travel(position), current);
        self.equations.turn_to(position);
        let mut residual = self.equations.residual(&load, potential);
        let (mut factor, mut last_descent) = (if self.is_factored { Factor::Earlier } else { Factor::Useless }, 0.0);
        let mut is_far = !self.is_factored;
        let settled = SETTLED.min(SETTLED_PER_TOLERANCE * model.newton_tolerance).powi(2);
        for _ in 0..MOST_ITERATIONS {
            self.control.check()?;
            let energy = numerics::dot(&load, potential).abs();
            let (mut step, mut descent) = (Vec::new(), f64::INFINITY);
            if factor != Factor::Useless {
                (step, descent) = self.chord_step(&residual);
            }
            let is_settled = descent <= settled * energy;
            if factor == Factor::Earlier && !is_settled {
                if !self.improve_step(&residual, &mut step) {
                    factor = Factor::Useless;
                }
                descent = numerics::dot(&step, &residual);
            } else {
                if factor != Factor::Current || descent > 0.25 * last_descent {
                    self.factorize(FrozenPermeability::Differential)?;
                    (step, descent) = self.chord_step(&residual);
                }
                if descent <= model.newton_tolerance.powi(2) * energy {
                    numerics::add_scaled(potential, 1.0, &step);
                    return Ok(());
                }
                factor = if descent <= 4.0 * settled * energy {
                    Factor::Current
                } else if is_far {
                    Factor::Useless
                } else {
                    Factor::Earlier
                };
                is_far &= descent > FAR * FAR * energy;
            }
            residual = self.descend(&load, potential, &step, descent);
            last_descent = descent;
        }
        Err(failure(&format!("in {MOST_ITERATIONS} iterations")))
    }

    /// The step by the factor as it stands, and the fall in energy that it promises, twice over.
    fn chord_step(&mut self, residual: &[f64]) -> (Vec<f64>, f64) {
        let mut step = residual.to_vec();
        self.factor.solve(&mut step);
        let descent = numerics::dot(&step, residual);
        (step, descent)
    }

    /// Turns a chord step into Newton's by conjugate gradients, preconditioned by an earlier factor. Every iterate
    /// lowers the energy, so the step is of use even when they stop short, which `false` says.
    fn improve_step(&mut self, residual: &[f64], step: &mut Vec<f64>) -> bool {
        let mut direction = std::mem::replace(step, vec![0.0; residual.len()]);
        let (mut left, first) = (residual.to_vec(), numerics::dot(&direction, residual));
        let mut size = first;
        for _ in 0..MOST_INNER_ITERATIONS {
            let change = self.equations.residual_change(&direction);
            let stride = -size / numerics::dot(&direction, &change);
            numerics::add_scaled(step, stride, &direction);
            numerics::add_scaled(&mut left, stride, &change);
            let (mut next, next_size) = self.chord_step(&left);
            if next_size <= FORCING * FORCING * first {
                return true;
            }
            numerics::add_scaled(&mut next, next_size / size, &direction);
            (direction, size) = (next, next_size);
        }
        false
    }

    /// Factors the matrix of the present field, with the steel's permeability of this kind.
    pub fn factorize(&mut self, permeability: FrozenPermeability) -> Result<(), SolveError> {
        self.factorizations += 1;
        self.is_factored = self.factor.factorize(&self.equations.matrix(permeability));
        if self.is_factored { Ok(()) } else { Err(failure("as its equations are singular")) }
    }

    /// Takes the whole step unless that goes well past the least energy along it, and then bisects towards that.
    /// Gives the new residual.
    fn descend(&mut self, load: &[f64], potential: &mut [f64], step: &[f64], descent: f64) -> Vec<f64> {
        const NEARLY_FLAT: f64 = 0.3;
        let (mut stride, mut sense) = (1.0, 1.0);
        loop {
            numerics::add_scaled(potential, sense * stride, step);
            let residual = self.equations.residual(load, potential);
            let fall = numerics::dot(step, &residual) / descent;
            if fall.abs() < NEARLY_FLAT || (fall > 0.0 && stride == 1.0) || stride < 1e-12 {
                return residual;
            }
            (stride, sense) = (stride / 2.0, fall.signum());
        }
    }
}

pub(super) fn failure(when: &str) -> SolveError {
    SolveError::NotConverged(format!(
        "the magnetic field did not converge {when}: check the steel's B-H table for sharp kinks and for a \
         permeability far above any steel's"
    ))
}
