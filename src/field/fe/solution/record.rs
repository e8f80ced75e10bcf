//! The field of one machine at one fundamental current, against rotor position. Speed and stack length play no part.

use num_complex::Complex64;

use super::reading::Reading;
use crate::field::fe::FieldModel;
use crate::machine::Symmetry;
use crate::numerics::{Matrix, forward_fft_each};

#[derive(Debug)]
pub(crate) struct FieldRecord {
    pub symmetry: Symmetry,
    /// The loaded field, and the responses to 1 A on the d axis and on the q axis. Each has a row for each pole at each
    /// position, and a column for each of [`FieldModel::samples`].
    pub samples: [Matrix; 3],
    /// The whole field at equal steps through the window.
    pub states: Vec<Vec<f32>>,
    /// The mean on the d and the q axis, peak per phase and per metre of stack.
    pub flux_linkage: [f64; 2],
    /// The mean of dψ/di, likewise.
    pub inductance: [[f64; 2]; 2],
    /// In the bridges, the teeth and the yoke.
    pub peak_flux_densities: [f64; 3],
    pub tooth_flux_density_per_ampere: f64,
    pub unknowns: usize,
    pub positions: usize,
    pub factorizations: usize,
}

/// The part of some values in the north pole that goes as exp(j 2π order · travel / period).
#[derive(Debug, Clone)]
pub(crate) struct Order {
    pub order: i64,
    pub values: Vec<Complex64>,
}

impl FieldRecord {
    pub fn new(model: &FieldModel, readings: Vec<Reading>) -> Self {
        let mean = |value: &dyn Fn(&Reading) -> f64| readings.iter().map(value).sum::<f64>() / readings.len() as f64;
        let peak = |value: &dyn Fn(&Reading) -> f64| readings.iter().map(value).fold(0.0, f64::max);
        let columns = model.samples[0].len();
        let rows = |field: usize| readings.iter().flat_map(move |reading| reading.samples[field].chunks(columns));
        Self {
            symmetry: model.symmetry,
            samples: [0, 1, 2].map(|field| Matrix::from_rows(columns, rows(field))),
            flux_linkage: [0, 1].map(|axis| mean(&|reading| reading.flux_linkage[axis])),
            inductance: [0, 1].map(|row| [0, 1].map(|column| mean(&|reading| reading.inductance[row][column]))),
            peak_flux_densities: [0, 1, 2].map(|part| peak(&|reading| reading.peak_flux_densities[part])),
            tooth_flux_density_per_ampere: peak(&|reading| reading.tooth_flux_density_per_ampere),
            unknowns: model.system.pattern.size(),
            positions: readings.len(),
            factorizations: readings.iter().map(|reading| reading.factorizations).sum(),
            states: readings.into_iter().filter_map(|reading| reading.state).collect(),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + 3 * size_of_val(self.samples[0].values())
            + size_of::<f32>() * self.unknowns * self.states.len()
    }

    /// Chains the poles of the sector into one pole's period, and transforms that. The values are `real` plus j times
    /// `imaginary`, with the rows of [`Self::samples`].
    pub fn orders(&self, real: &Matrix, imaginary: Option<&Matrix>) -> Vec<Order> {
        let (poles, steps) = (self.symmetry.sector_poles, real.rows());
        let mut periods = vec![Complex64::ZERO; steps * real.columns()];
        for row in 0..steps {
            let step = self.symmetry.lead(row % poles) * self.positions + row / poles;
            for column in 0..real.columns() {
                periods[column * steps + step] =
                    Complex64::new(real[(row, column)], imaginary.map_or(0.0, |own| own[(row, column)]));
            }
        }
        forward_fft_each(&mut periods, steps);
        let order = |order: i64| {
            // With an even count the highest order cannot tell its direction, so each gets half.
            let share = if 2 * order.abs() == steps as i64 { 0.5 } else { 1.0 } / steps as f64;
            let values = periods.iter().skip(order.rem_euclid(steps as i64) as usize).step_by(steps);
            Order { order, values: values.map(|value| value * share).collect() }
        };
        (-(steps as i64 / 2)..=steps as i64 / 2).map(order).collect()
    }
}
