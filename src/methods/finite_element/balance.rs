//! The lines of an operating point, with the harmonic balance that the passing slots need: `finite_element.md` (8).

use num_complex::Complex64;

use super::conductors::Conductors;
use super::reaction::Reaction;
use crate::control::{Control, SolveError};
use crate::eddy::section::{SectionCircuits, SectorModes, Spectrum, TimeOrders};
use crate::field::fe::FieldRecord;
use crate::machine::SAME_FREQUENCY;
use crate::methods::section_field::FieldSource;
use crate::numerics::{fixed_point, norm};

/// What the balance may leave, against the flux that drives it.
const TOLERANCE: f64 = 2e-3;
/// Four steps are usual.
const MOST_STEPS: usize = 60;
/// Each step reads all of the reaction's matrices, which takes longer than their product with one source.
const SOURCES_AT_ONCE: usize = 12;
const LINES_AT_ONCE: usize = 128;

/// A recorded field in the modes.
#[derive(Debug)]
pub(super) struct ModeSpectra {
    pub orders: TimeOrders,
    pub loaded: Spectrum,
    /// Per ampere on the d axis, plus j times that on the q axis.
    pub ripple: Spectrum,
}

/// The A_z that drives one block's modes at one frequency, for exp(+jωt).
#[derive(Debug, Clone)]
pub(super) struct ModeLine {
    pub block: usize,
    pub omega: f64,
    pub potentials: Vec<Complex64>,
}

impl ModeSpectra {
    pub fn new(record: &FieldRecord, conductors: &Conductors, modes: &SectorModes) -> Self {
        let (orders, counts, currents) =
            (TimeOrders::new(modes, record.positions), modes.counts(), conductors.currents());
        let [loaded, d, q] = record.samples.each_ref().map(|own| conductors.read(&currents, own, modes, &counts));
        let none = vec![0.0; loaded.columns()];
        Self {
            loaded: orders.analyse(|position| [loaded.row(position), &none], &counts, 1.0),
            ripple: orders.analyse(|position| [d.row(position), q.row(position)], &counts, 1.0),
            orders,
        }
    }

    pub fn bytes(&self) -> usize {
        2 * self.loaded.iter().map(|own| size_of_val(&own[..])).sum::<usize>()
    }

    /// One for each order, as the field is with no eddy currents.
    pub fn lines(&self, source: &FieldSource) -> Vec<ModeLine> {
        let spectrum = if source.harmonic.is_some() { &self.ripple } else { &self.loaded };
        let lines = self.orders.list.iter().zip(spectrum).map(|(own, phasors)| ModeLine {
            block: own.block,
            omega: source.frequency(own.order),
            potentials: phasors.iter().map(|phasor| source.factor * phasor).collect(),
        });
        lines.collect()
    }
}

/// Adds to each source's lines what the slots scatter of the field of their currents.
pub(super) fn balance(
    by_source: &mut [Vec<ModeLine>],
    modes: &SectorModes,
    reaction: &Reaction,
    circuits: &SectionCircuits,
    control: &Control,
) -> Result<(), SolveError> {
    let (counts, [among_reacting, into_all]) = (&reaction.mean.counts, &reaction.variation);
    if into_all.is_empty() {
        return Ok(());
    }
    let orders = reaction.orders.list.len();
    for sources in by_source.chunks_mut(SOURCES_AT_ONCE) {
        // The kept states resolve the lowest orders alone.
        let skipped = (sources[0].len() - orders) / 2;
        let mut low: Vec<_> = sources.iter_mut().flat_map(|lines| &mut lines[skipped..][..orders]).collect();
        let densities = |mut potentials: &[Complex64]| {
            let drive = |own: &&mut ModeLine| {
                (own.block, own.omega, potentials.split_off(..counts[own.block]).unwrap_or_default())
            };
            circuits.mean_densities(&low.iter().map(drive).collect::<Vec<_>>())
        };
        let scattered = |potentials: &[Complex64]| {
            control.check().map(|()| reaction.scattered(among_reacting, &densities(potentials), counts).concat())
        };
        let (sizes, drives): (Vec<_>, Vec<_>) = low.chunks(orders).map(|lines| unit_drive(lines, counts)).unzip();
        let total = settled(drives.concat(), scattered)?;
        let added = reaction.scattered(into_all, &densities(&total), &modes.counts());
        for (index, (line, added)) in low.iter_mut().zip(added).enumerate() {
            line.potentials.iter_mut().zip(added).for_each(|(own, added)| *own += sizes[index / orders] * added);
        }
    }
    Ok(())
}

/// The size of one source's A_z in the reacting modes, and that A_z over its size, so that all sources converge alike.
fn unit_drive(lines: &[&mut ModeLine], counts: &[usize]) -> (f64, Vec<Complex64>) {
    // What stands still on the rotor drives nothing, and is far larger than the rest.
    let moving = lines.iter().flat_map(|own| {
        own.potentials[..counts[own.block]].iter().map(|&value| if own.omega == 0.0 { Complex64::ZERO } else { value })
    });
    let mut drive: Vec<_> = moving.collect();
    let size = norm(&drive).max(f64::MIN_POSITIVE);
    drive.iter_mut().for_each(|own| *own /= size);
    (size, drive)
}

/// Solves `x = drive + scattered(x)`.
fn settled(
    mut drive: Vec<Complex64>,
    scattered: impl Fn(&[Complex64]) -> Result<Vec<Complex64>, SolveError>,
) -> Result<Vec<Complex64>, SolveError> {
    let start = scattered(&drive)?;
    let tolerance = TOLERANCE * norm(&drive) / norm(&start);
    let added = if tolerance < 1.0 { fixed_point(&start, tolerance, MOST_STEPS, scattered)? } else { Some(start) };
    let message =
        "the reaction field did not converge: the air gap is too small beside the slot openings or the skin depth";
    let added = added.ok_or_else(|| SolveError::NotConverged(message.to_owned()))?;
    drive.iter_mut().zip(added).for_each(|(own, added)| *own += added);
    Ok(drive)
}

/// Lines of one frequency add as phasors. The result has positive frequencies, in order of block.
pub(super) fn merged(mut lines: Vec<ModeLine>) -> Vec<ModeLine> {
    lines.retain(|line| line.omega != 0.0);
    for line in lines.iter_mut().filter(|line| line.omega < 0.0) {
        line.omega = -line.omega;
        line.potentials.iter_mut().for_each(|own| *own = own.conj());
    }
    lines.sort_by(|a, b| a.block.cmp(&b.block).then(a.omega.total_cmp(&b.omega)));
    lines.dedup_by(|later, kept| {
        let is_same = later.block == kept.block && later.omega - kept.omega <= SAME_FREQUENCY * later.omega;
        kept.potentials.iter_mut().zip(&later.potentials).filter(|_| is_same).for_each(|(own, other)| *own += other);
        is_same
    });
    lines
}

/// Merged lines in batches of one block: the block, and each line's frequency and A_z.
pub(super) fn batches(lines: &[ModeLine]) -> impl Iterator<Item = (usize, Vec<(f64, &[Complex64])>)> {
    let batches = lines.chunk_by(|a, b| a.block == b.block).flat_map(|block| block.chunks(LINES_AT_ONCE));
    batches.map(|batch| (batch[0].block, batch.iter().map(|line| (line.omega, &line.potentials[..])).collect()))
}
