//! A rotor's models for one field, one cut and one octave of frequency. Cases share them wherever they can.

use std::hash::Hash;
use std::sync::Arc;

use num_complex::Complex64;
use quick_cache::Weighter;
use quick_cache::sync::Cache;

use super::balance::ModeSpectra;
use super::conductors::Conductors;
use super::reaction::{Reaction, ReactionProblem};
use crate::control::SolveError;
use crate::eddy::section::{SectionCircuits, SectorModes, SkinResolution, Stack, axial_samples};
use crate::field::fe::{FieldKey, FrozenField};
use crate::machine::{CrossSection, OperatingPoint, Segmentation, skin_depth};
use crate::methods::Options;
use crate::methods::section_field::{SectionField, dq_current};
use crate::numerics::Memo;

/// Each kind of model is kept up to this many bytes.
pub(super) const KEPT_BYTES: u64 = 48 << 20;
/// A map comes back to its fixed currents at each speed, so many more of their reactions are kept.
pub(super) const KEPT_CORNER_BYTES: u64 = 6 * KEPT_BYTES;
/// Of the circuits and the polynomials, for `fast`, `standard` and `fine`.
const FINENESS: [f64; 3] = [0.72, 1.0, 1.4];
/// Of the check on them, against the answer's.
const CHECK_FINENESS: f64 = 0.72;
/// From one axial wave number at which the field is solved to the next, at standard accuracy.
const SAMPLE_RATIO: f64 = 2.5;
/// The field along the stack is not followed into a sleeve that is thinner than this share of the air gap's length.
const THINNEST_SHEET: f64 = 0.5;

/// The field, the pieces across a magnet, and whether the rotor turns.
type CutField = (FieldKey, usize, bool);

pub(super) struct RotorModels {
    /// By the pieces across a magnet, and by whether they are for the coarser check.
    conductors: Memo<(usize, bool), Conductors>,
    spectra: Kept<CutField, ModeSpectra>,
    /// By the modes that react too.
    reactions: Kept<(CutField, Vec<usize>), Reaction>,
    /// Those at the fixed currents, where fields are interpolated.
    corner_reactions: Kept<(CutField, Vec<usize>), Reaction>,
    /// By octave and axial pieces too, and by whether they are for the check.
    circuits: Kept<(CutField, i32, usize, bool), SectionCircuits>,
}

struct Kept<K, V>(Cache<K, (Arc<V>, usize), KeptBytes>);

#[derive(Clone)]
struct KeptBytes;

impl<K, V> Weighter<K, (Arc<V>, usize)> for KeptBytes {
    fn weight(&self, _: &K, kept: &(Arc<V>, usize)) -> u64 {
        // No one model may outweigh the cache, or it would be worked out anew for each case.
        (kept.1 as u64).clamp(KEPT_BYTES / 2048, KEPT_BYTES / 5)
    }
}

impl<K: Eq + Hash + Clone, V> Kept<K, V> {
    fn new(bytes: u64) -> Self {
        // So few items make one shard, which then has the whole capacity.
        Self(Cache::with_weighter(16, bytes, KeptBytes))
    }

    fn get(
        &self,
        key: &K,
        bytes: fn(&V) -> usize,
        make: impl FnOnce() -> Result<V, SolveError>,
    ) -> Result<Arc<V>, SolveError> {
        let sized = || make().map(|value| (bytes(&value), value)).map(|(bytes, value)| (Arc::new(value), bytes));
        Ok(self.0.get_or_insert_with(key, sized)?.0)
    }
}

impl Default for RotorModels {
    fn default() -> Self {
        Self {
            conductors: Memo::new(),
            spectra: Kept::new(KEPT_BYTES),
            reactions: Kept::new(KEPT_BYTES),
            corner_reactions: Kept::new(KEPT_CORNER_BYTES),
            circuits: Kept::new(KEPT_BYTES),
        }
    }
}

/// What picks a rotor's models.
#[derive(Clone, Copy)]
pub(super) struct RotorSetting<'a> {
    models: &'a RotorModels,
    pub field: &'a SectionField<'a>,
    pub options: &'a Options,
    pub cut: Segmentation,
    current: Complex64,
    is_turning: bool,
    octave: i32,
}

#[derive(Clone)]
pub(super) struct DrivenRotor<'a> {
    pub setting: RotorSetting<'a>,
    pub conductors: Arc<Conductors>,
    pub spectra: Arc<ModeSpectra>,
    pub reaction: Arc<Reaction>,
    pub circuits: Arc<SectionCircuits>,
}

impl RotorModels {
    /// The currents are resolved for the angular frequency `omega`.
    pub fn driven<'a>(
        &'a self,
        field: &'a SectionField<'a>,
        options: &'a Options,
        point: &OperatingPoint,
        cut: Segmentation,
        omega: f64,
    ) -> Result<DrivenRotor<'a>, SolveError> {
        let octave = omega.max(1.0).log2().round() as i32;
        let setting = RotorSetting {
            models: self,
            field,
            options,
            cut,
            current: dq_current(point),
            is_turning: point.speed != 0.0,
            octave,
        };
        let mut rotor = setting.resistance_limited(false)?;
        let counts = setting.resolution(false).reacting(rotor.modes());
        if counts.iter().any(|&count| count > 0) {
            let key = (setting.key(false), counts.clone());
            rotor.reaction = self.reactions.get(&key, Reaction::bytes, || rotor.find_reaction(counts))?;
            rotor.circuits = rotor.circuits(false)?;
        }
        Ok(rotor)
    }
}

impl<'a> RotorSetting<'a> {
    fn key(self, is_check: bool) -> CutField {
        let fields = if is_check { &self.field.coarse } else { &self.field.fine };
        (fields.key(self.current), self.cut.circumferential, self.is_turning)
    }

    fn resolution(self, is_check: bool) -> SkinResolution {
        let fineness = FINENESS[self.options.accuracy as usize] * if is_check { CHECK_FINENESS } else { 1.0 };
        SkinResolution { omega: f64::from(self.octave).exp2(), fineness }
    }

    fn stack(self) -> Stack {
        Stack { length: self.field.section.length, pieces: self.cut.axial, end_effects: self.options.end_effects }
    }

    fn resistance_limited(self, is_check: bool) -> Result<DrivenRotor<'a>, SolveError> {
        let (fields, resolution) =
            (if is_check { &self.field.coarse } else { &self.field.fine }, self.resolution(is_check));
        let (model, across) = (fields.model()?, self.cut.circumferential);
        let conductors = self
            .models
            .conductors
            .get((across, is_check), || Conductors::new(&self.field.section, model, across, resolution.fineness));
        let modes = &conductors.sector_modes[usize::from(self.is_turning)];
        let spectra = || Ok(ModeSpectra::new(&*fields.record(self.current)?, &conductors, modes));
        let (spectra, reaction) =
            (self.models.spectra.get(&self.key(is_check), ModeSpectra::bytes, spectra)?, Reaction::none(modes));
        let circuits = SectionCircuits::new(modes, &reaction.mean, self.stack(), resolution).into();
        Ok(DrivenRotor { setting: self, conductors, spectra, reaction: reaction.into(), circuits })
    }
}

impl DrivenRotor<'_> {
    pub fn section(&self) -> &CrossSection {
        &self.setting.field.section
    }

    pub fn modes(&self) -> &SectorModes {
        &self.conductors.sector_modes[usize::from(self.setting.is_turning)]
    }

    /// With no reaction field, to find the mesh's error: on the same mesh, or on the coarser one.
    pub fn resistance_limited(&self, is_check: bool) -> Result<Self, SolveError> {
        let current = self.setting.field.fine.checked_current(self.setting.current)?;
        RotorSetting { current, ..self.setting }.resistance_limited(is_check)
    }

    /// `None` if it has none.
    pub fn with_fewer_circuits(&self) -> Option<Self> {
        let circuits = self.reaction.mean.counts.iter().any(|&count| count > 0).then(|| self.circuits(true).ok())??;
        Some(Self { circuits, ..self.clone() })
    }

    /// Allows for what no check here shows. The error of the elements in a sleeve grows with the fourth power of their
    /// thickness over the skin's. And magnets behind a shield are driven by the axial field at its ends, whose currents
    /// close within the cross-section and are not among the modes.
    pub fn allowance_for_sleeves(&self) -> f64 {
        /// That leaves out up to this share of the magnets' loss, and half of it at this ωτ of the sleeve.
        const BEHIND_SHIELD: (f64, f64) = (0.3, 100.0);
        let omega = self.setting.resolution(false).omega;
        let depths = self
            .section()
            .sleeves
            .iter()
            .map(|own| (own.outer_radius - own.inner_radius) / skin_depth(omega, own.conductivity, 1.0));
        let sheets =
            self.modes().pole_modes.iter().filter(|own| own.sheet.is_some() && self.setting.options.end_effects);
        let screening = sheets.map(|own| omega * own.time_constant(0.0)).fold(0.0, f64::max);
        (depths.fold(0.0, f64::max) / 8.0).powi(4).min(1.0)
            + BEHIND_SHIELD.0 * screening / (screening + BEHIND_SHIELD.1)
    }

    fn circuits(&self, is_check: bool) -> Result<Arc<SectionCircuits>, SolveError> {
        let own = self.setting;
        own.models.circuits.get(&(own.key(false), own.octave, own.cut.axial, is_check), SectionCircuits::bytes, || {
            Ok(SectionCircuits::new(self.modes(), &self.reaction.mean, own.stack(), own.resolution(is_check)))
        })
    }

    fn find_reaction(&self, counts: Vec<usize>) -> Result<Reaction, SolveError> {
        let own = self.setting;
        let Some(corners) = own.field.fine.corners(own.current)? else {
            return self.solve_reaction(own.current, counts);
        };
        let at_corner = |(weight, current): (f64, Complex64)| {
            let key = (RotorSetting { current, ..own }.key(false), counts.clone());
            let solve = || self.solve_reaction(current, counts.clone());
            Ok((weight, own.models.corner_reactions.get(&key, Reaction::bytes, solve)?))
        };
        Ok(Reaction::blended(&corners.into_iter().map(at_corner).collect::<Result<Vec<_>, SolveError>>()?))
    }

    fn solve_reaction(&self, current: Complex64, counts: Vec<usize>) -> Result<Reaction, SolveError> {
        let (own, section, fields) = (self.setting, self.section(), &self.setting.field.fine);
        let (model, record) = (fields.model()?, fields.solved(current)?);
        let gap = (section.bore_radius() - model.face_radius).abs();
        let sleeves = section.sleeves.iter().filter(|sleeve| sleeve.conductivity > 0.0);
        let sleeves = sleeves.map(|sleeve| (sleeve.outer_radius - sleeve.inner_radius).max(THINNEST_SHEET * gap));
        let magnets = section.magnets.iter().map(|magnet| magnet.outline.area() / magnet.outline.perimeter());
        let ratio = SAMPLE_RATIO.powf(own.resolution(false).fineness.recip());
        let samples = axial_samples(section.length, magnets.chain(sleeves).fold(f64::INFINITY, f64::min), ratio);
        let problem = ReactionProblem { model, record: &record, conductors: &self.conductors, modes: self.modes() };
        let samples = if own.options.end_effects { samples } else { Vec::new() };
        Reaction::new(&problem, &mut FrozenField::new(model, &record, fields.control), counts, samples)
    }
}
