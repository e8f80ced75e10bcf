//! An inverter on a machine: the voltage that a point needs, and the ripple that switching adds to its currents.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::control::SolveError;
use crate::machine::{
    Affine, Armature, Connection, CurrentHarmonic, Inverter, LinearMachine, OperatingPoint, RotorWave,
    SpectrumResolution,
};
use crate::methods::{Accuracy, CutSolver, LoadedTerminals, Options, Screening, Terminals};
use crate::numerics::Stencil;
use crate::report::{InverterReport, Warning, WarningCode};

const J: Complex64 = Complex64::I;
/// Below this modulation index, a winding's usual resistive drop is a large part of the voltage.
const LOW_MODULATION: f64 = 0.05;
/// Dead time's harmonics move the current's zero crossings, which the model leaves out, past this share of its size.
const LARGE_DISTORTION: f64 = 0.2;
/// Between these multiples of the switching frequency, the inductance is interpolated from so many nodes, evenly spaced
/// in the logarithm. A band's own frequency moves with the load, but the nodes are the same for all the points at one
/// speed. The highest band is usually near 70, and a node far past it would need a much larger model of the rotor.
const INTERPOLATED: [f64; 2] = [2.0, 76.0];
const NODES: usize = 7;

/// The inverter's part in one case.
pub(super) struct Supply {
    pub ripple: Vec<CurrentHarmonic>,
    pub report: InverterReport,
    pub warning: Option<Warning>,
}

pub(super) fn resolution(accuracy: Accuracy) -> SpectrumResolution {
    match accuracy {
        Accuracy::Fast => SpectrumResolution { sidebands: &[9], bands: &[2, 3, 9] },
        Accuracy::Standard => SpectrumResolution { sidebands: &[9, 6], bands: &[3, 5, 13, 41] },
        Accuracy::Fine => SpectrumResolution { sidebands: &[21, 18, 21, 24], bands: &[5, 7, 11, 19, 35, 65] },
    }
}

pub(super) fn connection(armature: Armature<'_>) -> Connection {
    armature.winding.map_or(Connection::Star, |winding| winding.connection)
}

/// The machine's side of the circuit, per phase of its winding.
enum Model<'a> {
    /// A round rotor, whose eddy currents may lower the inductance.
    Linear(&'a dyn Terminals),
    /// A salient, saturated rotor about one operating point.
    Loaded(LoadedTerminals),
}

/// The equivalent star that the inverter feeds. Vectors are d + jq, and turn as `exp(jωt)`.
struct Circuit<'a> {
    model: Model<'a>,
    inverter: &'a Inverter,
    ratio: f64,
    speed: f64,
    electrical_speed: f64,
}

/// A machine at its terminals.
#[derive(Clone, Copy)]
pub(super) struct Drive<'a> {
    pub armature: Armature<'a>,
    /// A solver that knows them.
    pub machine: &'a dyn CutSolver,
}

impl Drive<'_> {
    fn model(&self, point: &OperatingPoint) -> Result<Model<'_>, SolveError> {
        if let Some(terminals) = self.machine.terminals() {
            return Ok(Model::Linear(terminals));
        }
        let loaded = self
            .machine
            .loaded_terminals(&connection(self.armature).phase_currents(point, self.armature.pole_pairs))?;
        let refusal =
            || SolveError::Refused("this method cannot take an inverter or a torque: give the currents".into());
        loaded.map(Model::Loaded).ok_or_else(refusal)
    }

    /// The equivalent star about the point's current, and whether it is saturated, so that this holds only near there.
    pub fn linearised(
        &self,
        inverter: Option<&Inverter>,
        point: &OperatingPoint,
    ) -> Result<(LinearMachine, bool), SolveError> {
        let (model, ratio, pole_pairs) =
            (self.model(point)?, connection(self.armature).ratio(), self.armature.pole_pairs as f64);
        let flux_linkage = match &model {
            // A round rotor's inductance makes no torque.
            Model::Linear(terminals) => Affine {
                offset: (ratio * terminals.magnet_flux_linkage()).into(),
                direct: Complex64::ZERO,
                mirror: Complex64::ZERO,
            },
            Model::Loaded(loaded) => {
                let (direct, mirror) = star_inductance(loaded, ratio);
                let current = Complex64::from_polar(point.current_peak, FRAC_PI_2 + point.current_angle);
                let linkage = ratio * Complex64::new(loaded.flux_linkage[0], loaded.flux_linkage[1]);
                Affine { offset: linkage - direct * current - mirror * current.conj(), direct, mirror }
            }
        };
        let (is_saturated, electrical_speed) = (matches!(model, Model::Loaded(_)), pole_pairs * point.speed);
        let voltage = inverter.map(|inverter| {
            let circuit = Circuit { model, inverter, ratio, speed: point.speed, electrical_speed };
            let own = match circuit.model {
                Model::Linear(terminals) => circuit.round_inductance(terminals, electrical_speed)?,
                Model::Loaded(_) => flux_linkage.direct,
            };
            let [offset, direct, mirror] = [flux_linkage.offset, own + inverter.series_inductance, flux_linkage.mirror]
                .map(|own| J * electrical_speed * own);
            Ok::<_, SolveError>((
                Affine { offset, direct: direct + inverter.resistance, mirror },
                inverter.voltage_limit(),
            ))
        });
        let torque_factor = self.armature.winding.map_or(0.0, |own| own.phases() as f64) * pole_pairs / 2.0;
        Ok((LinearMachine { torque_factor, flux_linkage, voltage: voltage.transpose()? }, is_saturated))
    }
}

/// `(a, b)` in `ψ = a i + b conj(i)`, for small changes in the equivalent star.
fn star_inductance(loaded: &LoadedTerminals, ratio: f64) -> (Complex64, Complex64) {
    let [[dd, dq], [qd, qq]] = loaded.inductance.map(|row| row.map(|own| ratio.powi(2) * own / 2.0));
    (Complex64::new(dd + qq, qd - dq), Complex64::new(dd - qq, qd + dq))
}

/// `point` holds the terminal currents.
pub(super) fn supply(
    inverter: &Inverter,
    point: &OperatingPoint,
    drive: Drive<'_>,
    options: &Options,
) -> Result<Supply, SolveError> {
    let (Drive { armature, machine }, model) = (drive, drive.model(point)?);
    let connection = connection(armature);
    let electrical_speed = armature.pole_pairs as f64 * point.speed;
    let circuit = Circuit { model, inverter, ratio: connection.ratio(), speed: point.speed, electrical_speed };
    let current = Complex64::from_polar(point.current_peak, FRAC_PI_2 + point.current_angle);
    let voltage = circuit.voltage(current)?;
    let (own, mirror) = circuit.inductance(inverter.carrier)?;
    // What a current sees when no voltage holds its mirror image back.
    let inductance = (own - mirror.norm_sqr() / own.conj()).re;
    let switching = inverter.ripple_voltage(voltage, electrical_speed, resolution(options.accuracy));
    let waves = [&switching[..], &inverter.dead_time_voltage(voltage, current, inductance, electrical_speed)].concat();
    let screening = if matches!(circuit.model, Model::Loaded(_)) && inverter.inductance.is_none() {
        machine.screening(&connection.phase_currents(point, armature.pole_pairs), &waves)?
    } else {
        vec![Default::default(); waves.len()]
    };
    let mut ripple = circuit.harmonics(&switching, &screening)?;
    let distortion = circuit.harmonics(&waves[switching.len()..], &screening[switching.len()..])?;
    ripple.extend_from_slice(&distortion);
    let report = InverterReport {
        voltage_peak_v: voltage.norm(),
        voltage_limit_v: inverter.voltage_limit(),
        modulation_index: 2.0 * voltage.norm() / inverter.dc_link,
        inductance_h: inductance,
        ripple_rms_a: root_mean_square(&ripple),
        harmonics: if options.wants_breakdowns() { ripple.iter().map(Into::into).collect() } else { Vec::new() },
    };
    let warning = voltage_warning(&report, inverter)
        .or_else(|| resistance_warning(&report, inverter, point))
        .or_else(|| dead_time_warning(&distortion, point));
    Ok(Supply { warning, ripple, report })
}

pub(super) fn root_mean_square(harmonics: &[CurrentHarmonic]) -> f64 {
    (harmonics.iter().fold(0.0, |sum, harmonic| sum + harmonic.current_peak.powi(2)) / 2.0).sqrt()
}

fn voltage_warning(report: &InverterReport, inverter: &Inverter) -> Option<Warning> {
    let (needed, limit) = (report.voltage_peak_v, report.voltage_limit_v);
    (needed > limit).then(|| {
        let message = format!(
            "This point needs a peak phase voltage of {needed:.1} V, but the link gives {limit:.1} V. Weaken the field, \
             or raise the link to {:.0} V. The ripple is that at the limit; overmodulation would add to it.",
            (inverter.dc_link * needed / limit).ceil()
        );
        Warning::new(WarningCode::VoltageLimitExceeded, message)
    })
}

fn resistance_warning(report: &InverterReport, inverter: &Inverter, point: &OperatingPoint) -> Option<Warning> {
    (inverter.resistance == 0.0 && point.current_peak > 0.0 && report.modulation_index < LOW_MODULATION).then(|| {
        let message = "At so low a voltage the winding's resistance sets the ripple, and without it the loss reads \
                       low. Give the inverter's `resistance_ohm`.";
        Warning::new(WarningCode::ResistanceMatters, message)
    })
}

fn dead_time_warning(distortion: &[CurrentHarmonic], point: &OperatingPoint) -> Option<Warning> {
    let (harmonics, fundamental) = (root_mean_square(distortion), point.current_peak / 2f64.sqrt());
    (harmonics > LARGE_DISTORTION * fundamental).then(|| {
        let message = format!(
            "Dead time drives {harmonics:.2} A of low harmonics beside a fundamental of {fundamental:.2} A. The \
             current then dwells at zero, which limits them, so their part of the loss reads high."
        );
        Warning::new(WarningCode::DeadTimeDominates, message)
    })
}

impl Circuit<'_> {
    /// The currents that these waves of voltage drive.
    fn harmonics(
        &self,
        voltages: &[RotorWave],
        screening: &[[Screening; 2]],
    ) -> Result<Vec<CurrentHarmonic>, SolveError> {
        let mut harmonics = Vec::new();
        for (&wave, &screening) in voltages.iter().zip(screening) {
            harmonics.extend(self.current(wave, screening)?.harmonics(self.electrical_speed));
        }
        Ok(harmonics)
    }

    fn voltage(&self, current: Complex64) -> Result<Complex64, SolveError> {
        let linkage = match &self.model {
            Model::Linear(terminals) => {
                let inductance = self.round_inductance(*terminals, self.electrical_speed)?;
                self.ratio * terminals.magnet_flux_linkage() + inductance * current
            }
            Model::Loaded(loaded) => self.ratio * Complex64::new(loaded.flux_linkage[0], loaded.flux_linkage[1]),
        };
        let linkage = linkage + self.inverter.series_inductance * current;
        Ok(self.inverter.resistance * current + J * self.electrical_speed * linkage)
    }

    fn round_inductance(&self, terminals: &dyn Terminals, frequency: f64) -> Result<Complex64, SolveError> {
        match self.inverter.inductance {
            Some(given) => Ok(given.into()),
            None => Ok(self.ratio.powi(2) * terminals.inductance(self.speed, frequency)?.conj()),
        }
    }

    /// `(a, b)` in `ψ = a i + b conj(i)`, for a small current at this signed frequency. Saliency makes `b`.
    fn inductance(&self, frequency: f64) -> Result<(Complex64, Complex64), SolveError> {
        let (own, mirror) = match (&self.model, self.inverter.inductance) {
            (Model::Linear(terminals), _) => (self.round_inductance(*terminals, frequency)?, Complex64::ZERO),
            (Model::Loaded(_), Some(given)) => (given.into(), Complex64::ZERO),
            (Model::Loaded(loaded), None) => star_inductance(loaded, self.ratio),
        };
        Ok((own + self.inverter.series_inductance, mirror))
    }

    /// [`Self::inductance`] for a part of a wave, which turns at this signed frequency in the rotor's frame.
    fn ripple_inductance(&self, frequency: f64) -> Result<(Complex64, Complex64), SolveError> {
        let [lowest, highest] = INTERPOLATED.map(|multiple| multiple * self.inverter.carrier);
        if frequency.abs() <= lowest || frequency.abs() >= highest {
            return self.inductance(self.electrical_speed + frequency);
        }
        let step = (highest / lowest).ln() / (NODES - 1) as f64;
        let mut terms = Stencil::value((frequency.abs() / lowest).ln() / step, NODES).terms();
        terms.try_fold(Default::default(), |sum: (Complex64, Complex64), (node, weight)| {
            let at_node = lowest.copysign(frequency) * (step * node as f64).exp();
            let (own, mirror) = self.inductance(self.electrical_speed + at_node)?;
            Ok((sum.0 + weight * own, sum.1 + weight * mirror))
        })
    }

    /// The current that a wave of voltage drives.
    fn current(&self, voltage: RotorWave, screening: [Screening; 2]) -> Result<RotorWave, SolveError> {
        let (frequencies, parts) =
            (voltage.stator_frequencies(self.electrical_speed), [voltage.forward, voltage.backward]);
        // A part's voltage for a unit of its own current, and for a unit of the conjugate of the other part's.
        let impedances = |part: usize| {
            if parts[part] == Complex64::ZERO && matches!(self.model, Model::Linear(_)) {
                return Ok((Complex64::ONE, Complex64::ZERO));
            }
            let (own, mirror) = self.ripple_inductance([1.0, -1.0][part] * voltage.angular_frequency)?;
            let scale = self.ratio.powi(2);
            let (own, mirror) = (own + scale * screening[part].own, mirror + scale * screening[1 - part].mirror);
            Ok::<_, SolveError>((
                self.inverter.resistance + J * frequencies[part] * own,
                J * frequencies[part] * mirror,
            ))
        };
        let ((a, b), (d, c)) = (impedances(0)?, impedances(1)?);
        let determinant = a * d.conj() - b * c.conj();
        let forward = (d.conj() * parts[0] - b * parts[1].conj()) / determinant;
        let backward = ((a * parts[1].conj() - c.conj() * parts[0]) / determinant).conj();
        Ok(RotorWave { forward, backward, ..voltage })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::Modulation;

    const INVERTER: Inverter = Inverter {
        dc_link: 400.0,
        carrier: 6e4,
        modulation: Modulation::SpaceVector,
        clamp_delay: 0.0,
        dead_time: 0.0,
        inductance: None,
        series_inductance: 0.0,
        resistance: 0.0,
    };

    /// One shorted circuit with this time constant takes half the inductance, which no real rotor does as abruptly.
    struct Shielded(f64);

    impl Terminals for Shielded {
        fn magnet_flux_linkage(&self) -> f64 {
            0.0
        }

        fn inductance(&self, speed: f64, angular_frequency: f64) -> Result<Complex64, SolveError> {
            Ok(1.0 + (1.0 - J * (angular_frequency - 4.0 * speed) * self.0).inv())
        }
    }

    #[test]
    fn the_inductance_between_nodes_is_near_that_at_the_frequency_itself() {
        let (inverter, mut worst) = (&INVERTER, 0f64);
        for rotor in [1e-7, 1e-6, 4e-6, 1e-4].map(Shielded) {
            let model = Model::Linear(&rotor);
            let circuit = Circuit { model, inverter, ratio: 1.0, speed: 500.0, electrical_speed: 2000.0 };
            for frequency in (-224..=224).map(|half| f64::from(half) * inverter.carrier / 2.0) {
                let exact = circuit.inductance(circuit.electrical_speed + frequency).unwrap().0;
                worst = worst.max((circuit.ripple_inductance(frequency).unwrap().0 / exact - 1.0).norm());
            }
        }
        assert!(worst < 0.01, "{worst}");
    }

    /// The voltage sets the flux linkage, whatever the rotor; the currents must give it back through the inductances.
    #[test]
    fn a_salient_rotor_links_the_integral_of_the_voltage() {
        let (inductance, series, electrical_speed) = ([[3e-4, -4e-5], [-5e-5, 8e-4]], 1e-4, 2000.0);
        let inverter = Inverter { series_inductance: series, ..INVERTER };
        let model = Model::Loaded(LoadedTerminals { flux_linkage: [0.06, 0.03], inductance });
        let circuit = Circuit { model, inverter: &inverter, ratio: 1.0, speed: 500.0, electrical_speed };
        let voltage = RotorWave {
            angular_frequency: 5.4e4,
            forward: Complex64::new(30.0, 11.0),
            backward: Complex64::new(-7.0, 19.0),
        };
        let current = circuit.current(voltage, Default::default()).unwrap();
        let [ahead, behind] = voltage.stator_frequencies(electrical_speed);
        for turn in [0.0, 0.7, 2.0].map(Complex64::cis) {
            let now = current.forward * turn + current.backward / turn;
            let [d, q] = inductance.map(|row| row[0] * now.re + row[1] * now.im);
            let expected = voltage.forward * turn / (J * ahead) + voltage.backward / turn / (J * behind);
            assert!((Complex64::new(d, q) + series * now - expected).norm() < 1e-12 * expected.norm());
        }
    }
}
