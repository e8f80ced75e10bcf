//! `coupled` with real steel: finite elements give the waves that cross the gap, and the rotor is as with ideal iron.
//!
//! The reaction field must meet the saturated stator too, or a shield would seem to carry less current than it does.
//! So for it the bore is moved back until ideal iron gives the working wave that the steel gives: `coupled.md` (15).

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::sidebands::{Sideband, SidebandSet};
use super::{Coupled, CoupledCut};
use crate::control::SolveError;
use crate::eddy::{Orders, StaticRotor, rotor_frequency};
use crate::field::SlottedField;
use crate::field::fe::Order;
use crate::machine::{OperatingPoint, RotorWave, Segmentation, SpmMachine, Stator};
use crate::methods::loss_change::largest_change;
use crate::methods::section_field::{FieldCost, Fields, SectionField, dq_current, field_sources};
use crate::methods::spm_results::truncation;
use crate::methods::{
    Context, Cost, CutSolver, LoadedTerminals, NOTABLE_ERROR, Options, Screening, Solver, error_warning,
};
use crate::numerics::{GaussRule, Matrix, Memo};
use crate::report::{Case, Loss, Warning, WarningCode};

/// Waves that the mesh cannot show: those under this many element sides long.
const SHORTEST_WAVE: f64 = 1.0;

pub(in crate::methods) struct SaturatedCoupled<'a> {
    machine: &'a SpmMachine,
    context: Context<'a>,
    field: SectionField<'a>,
    /// By the bits of the current.
    stators: Memo<[u64; 2], Result<LoadedStator, SolveError>>,
}

/// The stator at one fundamental current.
struct LoadedStator {
    /// Of ideal iron.
    equivalent: SpmMachine,
    waves: SurfaceWaves,
    /// To find the mesh's error: on the fine field and on the coarse one.
    checked: [SurfaceWaves; 2],
}

/// A_z on the conductor nearest the bore in the rotor's frame, by order in time. Each has the space orders of its Bloch class.
#[derive(Clone)]
struct SurfaceWaves {
    loaded: Vec<Order>,
    ripple: Vec<Order>,
    /// The step in a sideband's shift from one order in time to the next.
    step: i64,
    highest: usize,
}

pub(in crate::methods) fn saturated_cost(
    machine: &SpmMachine,
    points: &[OperatingPoint],
    cuts: &[Segmentation],
    options: &Options,
) -> Cost {
    let Some(section) = machine.cross_section() else { return Cost::default() };
    let field = FieldCost::of(&section, points, cuts.len(), options).total;
    // Each point has a stator of its own, and so circuits of its own.
    let largest = points.iter().max_by_key(|point| point.harmonics.len()).map(std::slice::from_ref).unwrap_or_default();
    let (rotor, together) = (super::cost(machine, largest, cuts, options), super::cost(machine, points, cuts, options));
    Cost {
        seconds: field.seconds + points.len() as f64 * rotor.seconds + together.seconds,
        bytes: field.bytes + together.bytes,
    }
}

impl<'a> SaturatedCoupled<'a> {
    pub fn new(machine: &'a SpmMachine, context: Context<'a>) -> Self {
        let section = machine.cross_section().expect("the method fits only real steel");
        Self { machine, context, field: SectionField::new(section, context), stators: Memo::new() }
    }

    fn with_stator<T>(
        &self,
        point: &OperatingPoint,
        work: impl FnOnce(&LoadedStator) -> Result<T, SolveError>,
    ) -> Result<T, SolveError> {
        let current = dq_current(point);
        let stator = self.stators.get([current.re, current.im].map(f64::to_bits), || self.loaded_stator(current));
        work(Result::as_ref(&stator).map_err(Clone::clone)?)
    }

    fn loaded_stator(&self, current: Complex64) -> Result<LoadedStator, SolveError> {
        let (machine, truncation) = (self.machine, truncation(self.machine, self.context.options.accuracy));
        let waves = |fields, current| SurfaceWaves::new(machine, fields, current, truncation.highest_order);
        let (SectionField { fine, coarse, .. }, pole_pairs) = (&self.field, machine.pole_pairs as i64);
        let at = fine.checked_current(current)?;
        let checked = [waves(fine, at)?, waves(coarse, at)?];
        let waves = if at == current { checked[0].clone() } else { waves(fine, current)? };
        let ideal = SlottedField::new(machine, truncation).current_waves.into_iter().find(|wave| wave.0 == pole_pairs);
        let ideal = ideal.map_or(0.0, |wave| wave.1.norm()) * surface_per_slope(machine, machine.pole_pairs);
        let kept = (waves.working_wave(machine).norm() / ideal).min(1.0);
        // Between two ideal irons the working wave falls as 1/sinh(p · distance), and over a core of air as an exponential.
        let (magnets, p) = (machine.magnet_layer(), machine.pole_pairs as f64);
        let to_core = crate::machine::log_distance(machine.stator.bore_radius, magnets.front_radius)
            + magnets.depth() / magnets.relative_permeability;
        let distance = (p * to_core + StaticRotor::new(machine).core_admittance(p).min(0.999).atanh()).min(20.0);
        let scale = (machine.position().sign() * ((distance.sinh() / kept).asinh() - distance) / p).exp();
        let own = &machine.stator;
        let stator = Stator {
            bore_radius: scale * own.bore_radius,
            opening_width: scale * own.opening_width,
            opening_depth: scale * own.opening_depth,
            slot_depth: scale * own.slot_depth,
            tooth_width: scale * own.tooth_width,
            ..own.clone()
        };
        Ok(LoadedStator { equivalent: SpmMachine { stator, laminations: None, ..machine.clone() }, waves, checked })
    }

    fn case(
        &self,
        stator: &LoadedStator,
        point: &OperatingPoint,
        segmentation: Segmentation,
    ) -> Result<Case, SolveError> {
        let method = Coupled::with_truncation(
            &stator.equivalent,
            truncation(self.machine, self.context.options.accuracy),
            self.context,
        );
        let cut = CoupledCut::new(&method, segmentation);
        let symmetry = self.field.fine.model()?.symmetry;
        let sets = |waves: &SurfaceWaves| waves.sidebands(&stator.equivalent, point, &symmetry);
        let [fine, coarse] = stator.checked.each_ref().map(|waves| cut.importance.total(&sets(waves)));
        let mut case = cut.case(point, sets(&stator.waves), false)?;
        let error = case.truncation_error.unwrap_or(0.0)
            + self.field.discretisation_error(if fine > 0.0 { (coarse / fine - 1.0).abs() } else { 0.0 });
        let in_steel = self.change_at_the_real_bore(stator, point, segmentation, &case.loss_w)?;
        case.truncation_error = Some(error + in_steel);
        case.warnings.extend(reaction_in_steel_warning(in_steel));
        if case.warnings.iter().all(|warning| warning.code != WarningCode::SeriesNotConverged) {
            case.warnings.extend(error_warning(error, self.context.options.accuracy));
        }
        self.field.describe(point, &mut case)?;
        Ok(case)
    }

    /// The moved bore is right for the working wave alone. Shorter waves close through the teeth's tips, and may meet
    /// iron that is nearly ideal.
    fn change_at_the_real_bore(
        &self,
        stator: &LoadedStator,
        point: &OperatingPoint,
        segmentation: Segmentation,
        loss: &Loss,
    ) -> Result<f64, SolveError> {
        let ideal = SpmMachine { laminations: None, ..self.machine.clone() };
        let method = Coupled::new(&ideal, self.context);
        let sets = stator.waves.sidebands(&ideal, point, &self.field.fine.model()?.symmetry);
        Ok(largest_change(loss, &CoupledCut::new(&method, segmentation).case(point, sets, false)?.loss_w, loss))
    }
}

fn reaction_in_steel_warning(change: f64) -> Option<Warning> {
    (change > NOTABLE_ERROR).then(|| {
        let message = format!(
            "The eddy currents' own field meets saturated steel, which `coupled` takes only roughly, so a conductor's \
             loss may be off by up to {:.0} %. `finite_element` solves that, for a machine of type `section`.",
            100.0 * change
        );
        Warning::new(WarningCode::ReactionFieldMatters, message)
    })
}

/// A_z on the conductor nearest the bore for ∂A/∂u = 1 at the bore.
fn surface_per_slope(machine: &SpmMachine, order: usize) -> f64 {
    let rotor = StaticRotor::new(machine);
    rotor.in_gap(&rotor.order(order as f64), machine.conducting_radius()).value()
}

impl SurfaceWaves {
    fn new(machine: &SpmMachine, fields: &Fields<'_>, current: Complex64, highest: usize) -> Result<Self, SolveError> {
        let (model, record) = (fields.model()?, fields.record(current)?);
        let sides: Vec<_> = model.face_sides().collect();
        let (first, shown) = (sides[0].1, TAU * model.face_radius / (SHORTEST_WAVE * model.gap_spacing));
        let [loaded, d, q] = record
            .samples
            .each_ref()
            .map(|own| Matrix::from_rows(3 * sides.len(), (0..own.rows()).map(|row| &own.row(row)[first..])));
        let rule = GaussRule::with_points(6);
        let transform = |order: i64| {
            let of_side = |&([from, to], _): &([f64; 2], usize)| {
                let mut moments = [Complex64::ZERO; 3];
                for (t, weight) in rule.over(0.0, 1.0).filter(|_| (order.abs() as f64) < shown) {
                    let wave = Complex64::from_polar(
                        weight * (to - from) / machine.pole_pitch(),
                        -order as f64 * (from + t * (to - from) - machine.frame_offset()),
                    );
                    let values = [(1.0 - t) * (1.0 - 2.0 * t), t * (2.0 * t - 1.0), 4.0 * t * (1.0 - t)];
                    moments.iter_mut().zip(values).for_each(|(moment, value)| *moment += wave * value);
                }
                moments
            };
            sides.iter().flat_map(of_side).collect::<Vec<_>>()
        };
        let (transforms, step): (Memo<i64, Vec<Complex64>>, _) =
            (Memo::new(), (TAU / model.symmetry.period()).round() as i64);
        let in_space = |Order { order, values }: Order| {
            let orders = Orders::of_class(machine.pole_pairs as i64 + order * step, machine.poles(), highest);
            let wave = |own: i64| {
                transforms.get(own, || transform(own)).iter().zip(&values).map(|(weight, value)| weight * value).sum()
            };
            Order { order, values: orders.iter().map(wave).collect() }
        };
        let [loaded, ripple] = [record.orders(&loaded, None), record.orders(&d, Some(&q))]
            .map(|own| own.into_iter().map(in_space).collect());
        Ok(Self { loaded, ripple, step, highest })
    }

    /// Of balanced currents of 1 A.
    fn working_wave(&self, machine: &SpmMachine) -> Complex64 {
        let (mean, order) = (&self.ripple[self.ripple.len() / 2], machine.pole_pairs as i64);
        Orders::of_class(order, machine.poles(), self.highest)
            .index_of(order)
            .map_or(Complex64::ZERO, |index| mean.values[index])
    }

    fn sidebands(
        &self,
        machine: &SpmMachine,
        point: &OperatingPoint,
        symmetry: &crate::machine::Symmetry,
    ) -> Vec<SidebandSet> {
        let slope = |order: usize| {
            Some(surface_per_slope(machine, order.max(1)))
                .filter(|&own| order > 0 && own > 1e-12)
                .map_or(0.0, f64::recip)
        };
        let slopes: Vec<f64> = (0..=self.highest).map(slope).collect();
        let of_source = |source: crate::methods::section_field::FieldSource| {
            let frequency = source.shift + machine.pole_pairs as f64 * point.speed;
            let sideband = |Order { order, values }: &Order| {
                let shift = machine.pole_pairs as i64 + order * self.step;
                let orders = Orders::of_class(shift, machine.poles(), self.highest);
                let source =
                    orders.sizes().zip(values).map(|(size, value)| source.factor * value * slopes[size]).collect();
                Sideband { shift, omega: rotor_frequency(frequency, shift, point.speed), source, feedback: 1.0 }
            };
            let sidebands = if source.harmonic.is_some() { &self.ripple } else { &self.loaded }.iter().map(sideband);
            SidebandSet::of(sidebands.filter(|own| own.omega != 0.0).collect(), frequency, machine.stator.slots)
        };
        field_sources(point, machine.pole_pairs, symmetry).into_iter().flat_map(of_source).collect()
    }
}

impl Solver for SaturatedCoupled<'_> {
    fn prepare(&self, points: &[OperatingPoint]) -> Result<(), SolveError> {
        self.field.prepare(points)
    }

    fn cut(&self, segmentation: Segmentation) -> Result<Box<dyn CutSolver + '_>, SolveError> {
        Ok(Box::new((self, segmentation)))
    }
}

impl CutSolver for (&SaturatedCoupled<'_>, Segmentation) {
    fn solve(&self, point: &OperatingPoint) -> Result<Case, SolveError> {
        self.0.with_stator(point, |stator| self.0.case(stator, point, self.1))
    }

    fn loaded_terminals(&self, point: &OperatingPoint) -> Result<Option<LoadedTerminals>, SolveError> {
        self.0.field.terminals(point).map(Some)
    }

    fn screening(&self, point: &OperatingPoint, waves: &[RotorWave]) -> Result<Vec<[Screening; 2]>, SolveError> {
        self.0.with_stator(point, |stator| {
            let method = Coupled::new(&stator.equivalent, self.0.context);
            let (cut, electrical_speed) =
                (CoupledCut::new(&method, self.1), self.0.machine.pole_pairs as f64 * point.speed);
            let at = |frequency: f64| {
                Ok(Screening { own: cut.reaction_inductance(point.speed, frequency)?.conj(), mirror: Complex64::ZERO })
            };
            let of_wave = |wave: &RotorWave| {
                let [ahead, behind] = wave.stator_frequencies(electrical_speed);
                Ok([at(ahead)?, at(behind)?])
            };
            waves.iter().map(of_wave).collect()
        })
    }
}
