//! The rotor's model for one Bloch class: each tier's circuits, and the waves at its faces that they couple to.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use super::body::Body;
use super::circuit_set::CircuitSet;
use super::circuits::{Assembly, Circuits, FaceWaves};
use super::mean_field::{MeanField, Surroundings};
use super::open_ends::{MagnetLoads, OpenEnds, OpenOrder};
use super::radial_field::VaryingField;
use super::{BasisResolution, ReactingCut, Tier};
use crate::eddy::{BlochWave, Orders};
use crate::machine::MU0;
use crate::numerics::{Matrix, add_scaled};

/// The magnets' place among a model's tiers.
pub(super) const MAGNETS: usize = 1;

#[derive(Debug)]
pub(crate) struct ClassModel {
    pub class: usize,
    pub(super) resolution: BasisResolution,
    pub(super) waves: WaveRows,
    /// All the waves' rows, or only the uniform ones if the slots meet no others.
    pub(super) bore_rows: usize,
    /// Sleeves, magnets, and a hub if it conducts.
    pub(super) tiers: Vec<TierModel>,
}

/// The waves at a face, as rows: those uniform along the stack, then each varying order with each harmonic.
#[derive(Debug)]
pub(super) struct WaveRows {
    pub uniform: Orders,
    varying: Vec<i64>,
    harmonics: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct TierModel {
    pub tier: Tier,
    pub bodies: Vec<BodyModel>,
    pub remainder: Option<FineCurrents>,
    /// What passes from one face to the other with no current flowing, for each wave.
    pub through: Vec<f64>,
    /// Whether it conducts and so does a tier behind it, whose reflected waves then drive it too.
    pub takes_reflection: bool,
    /// With open ends, the sleeves' tier stands for all that lies round the magnets, in each of the varying orders.
    pub open_orders: Vec<OpenRows>,
    /// The magnets' circuits then meet those orders on their outline alone. These are the uniform rows that they skip.
    pub skipped_rows: Range<usize>,
}

/// One order with open ends, and the rows of its waves.
#[derive(Debug)]
pub(super) struct OpenRows {
    pub order: Arc<OpenOrder>,
    pub bore: Vec<usize>,
    pub outline: Range<usize>,
}

/// All the magnet pieces, or one order of a ring.
#[derive(Debug)]
pub(super) struct BodyModel {
    pub body: Arc<Body>,
    pub ring_order: Option<i64>,
    pub sets: Vec<CircuitSet>,
}

/// The magnets' currents that are too fine for the circuits. They are nearly resistance-limited,
/// `coupled.md` (9).
#[derive(Debug)]
pub(super) struct FineCurrents {
    /// The exact resistance-limited loss, less the circuits' part of it, as a form in the uniform waves.
    pub form: Matrix,
    pub time_constants: Vec<f64>,
    /// A on the magnets' surface for a unit wave.
    pub potentials: Vec<f64>,
    /// How much of each wave that a hub reflects they feel, as a wave on the front; empty without a hub.
    pub of_reflected: Vec<f64>,
}

impl WaveRows {
    pub fn len(&self) -> usize {
        self.uniform.len() + self.varying.len() * self.harmonics.len()
    }

    pub fn orders(&self) -> impl Iterator<Item = i64> + '_ {
        self.uniform
            .iter()
            .chain(self.varying.iter().flat_map(|&order| std::iter::repeat_n(order, self.harmonics.len())))
    }

    /// The row of the same wave with its order negated, in a class that is its own twin, and the sign it takes.
    pub fn twin(&self, row: usize) -> (usize, f64) {
        let Some(beyond) = row.checked_sub(self.uniform.len()) else { return (self.uniform.len() - 1 - row, 1.0) };
        let (order, harmonic) = (beyond / self.harmonics.len(), beyond % self.harmonics.len());
        let twin = self.uniform.len() + (self.varying.len() - 1 - order) * self.harmonics.len() + harmonic;
        // A varying wave is Ω/j times the sign of its order, and order 0 counts as positive.
        (twin, if self.varying[order] == 0 { -1.0 } else { 1.0 })
    }

    fn rows(&self, face: &FaceWaves, mirrored: bool) -> Vec<usize> {
        let signed = |order: i64| if mirrored { -order } else { order };
        let position = |list: &[i64], order: i64| list.binary_search(&signed(order)).expect("a wave of this class");
        let mut rows: Vec<usize> =
            face.uniform.iter().filter_map(|&order| self.uniform.index_of(signed(order))).collect();
        for &order in &face.varying {
            let first = self.uniform.len() + position(&self.varying, order) * self.harmonics.len();
            rows.extend(
                face.harmonics
                    .iter()
                    .filter_map(|j| self.harmonics.binary_search(j).ok())
                    .map(|harmonic| first + harmonic),
            );
        }
        rows
    }
}

impl ClassModel {
    pub(super) fn new(cut: &ReactingCut<'_>, resolution: BasisResolution, class: usize) -> Self {
        let machine = cut.rotor.machine;
        let (varying_order, harmonics) = cut.varying_waves(resolution);
        let varying = Orders::of_class(class as i64, machine.poles(), varying_order)
            .iter()
            .filter(|_| !harmonics.is_empty())
            .collect();
        let waves = WaveRows { uniform: cut.resistive.orders(class), varying, harmonics };
        let surroundings = Surroundings::new(machine);
        let means: Vec<_> =
            waves.uniform.sizes().map(|order| (order > 0).then(|| MeanField::new(&surroundings, order))).collect();
        let builder =
            ClassBuilder { cut, resolution, class, waves: &waves, means: &means, open_ends: cut.open_ends(resolution) };
        let tiers =
            [Tier::Sleeves, Tier::Magnets].into_iter().chain((machine.core.conductivity > 0.0).then_some(Tier::Hub));
        let tiers = tiers.map(|tier| builder.tier_model(tier)).collect();
        let bore_rows = if cut.rotor.slot_share > 0.0 { waves.len() } else { waves.uniform.len() };
        Self { class, resolution, bore_rows, waves, tiers }
    }

    /// The orders of the waves at the bore.
    pub fn orders(&self) -> Orders {
        self.waves.uniform
    }

    #[cfg(test)]
    pub fn circuit_count(&self) -> usize {
        let sets = self.tiers.iter().flat_map(|tier_model| &tier_model.bodies).flat_map(|part| &part.sets);
        sets.map(|set| set.circuits.functions.len()).sum()
    }
}

struct ClassBuilder<'b> {
    cut: &'b ReactingCut<'b>,
    resolution: BasisResolution,
    class: usize,
    waves: &'b WaveRows,
    means: &'b [Option<MeanField>],
    open_ends: Option<Arc<OpenEnds>>,
}

impl ClassBuilder<'_> {
    fn tier_model(&self, tier: Tier) -> TierModel {
        let machine = self.cut.rotor.machine;
        let magnets_conduct = tier == Tier::Magnets && machine.magnets.conductivity > 0.0;
        let mut bodies = match tier {
            Tier::Magnets if !magnets_conduct => Vec::new(),
            Tier::Sleeves if !machine.has_conducting_sleeve() => Vec::new(),
            Tier::Magnets if !machine.magnets.continuous_ring => vec![self.pieces()],
            _ => self.ring(tier),
        };
        let open_orders = if tier == Tier::Sleeves { self.open_orders() } else { Vec::new() };
        bodies.extend(
            open_orders.iter().zip(&self.waves.varying).filter_map(|(rows, &order)| self.open_rings(rows, order)),
        );
        let skipped = self.waves.varying.iter().filter(|_| tier == Tier::Magnets && self.open_ends.is_some());
        let skipped: Vec<usize> = skipped.filter_map(|&order| self.waves.uniform.index_of(order)).collect();
        let takes_reflection = match tier {
            Tier::Sleeves => machine.has_conducting_sleeve() || self.open_ends.is_some(),
            Tier::Magnets => machine.core.conductivity > 0.0,
            Tier::Hub => false,
        };
        TierModel {
            tier,
            remainder: magnets_conduct.then(|| self.remainder(&bodies)),
            through: self.through(tier),
            takes_reflection,
            bodies,
            open_orders,
            skipped_rows: skipped.first().map_or(0..0, |&first| first..first + skipped.len()),
        }
    }

    fn open_orders(&self) -> Vec<OpenRows> {
        let (Some(ends), waves) = (&self.open_ends, self.waves) else { return Vec::new() };
        let rows = |(index, &order): (usize, &i64)| {
            let first = waves.uniform.len() + index * waves.harmonics.len();
            let own = ends.order(self.cut.rotor, order.unsigned_abs() as usize);
            let bore = waves.uniform.index_of(order).into_iter().chain(first..).take(own.transmitted.columns());
            OpenRows { bore: bore.collect(), outline: first..first + waves.harmonics.len(), order: own }
        };
        waves.varying.iter().take_while(|_| self.cut.control.check().is_ok()).enumerate().map(rows).collect()
    }

    fn open_rings(&self, rows: &OpenRows, order: i64) -> Option<BodyModel> {
        let (body, circuits) = rows.order.rings.clone()?;
        let back = self.waves.uniform.index_of(order).into_iter().chain(rows.outline.clone()).collect();
        let sets = vec![CircuitSet::new(circuits, [rows.bore.clone(), back])];
        Some(BodyModel { body, ring_order: Some(order), sets })
    }

    fn through(&self, tier: Tier) -> Vec<f64> {
        let (rotor, machine) = (self.cut.rotor, self.cut.rotor.machine);
        let mut through: Vec<f64> =
            self.means.iter().map(|mean| mean.as_ref().map_or(0.0, |mean| mean.through(tier))).collect();
        let has_slots = rotor.slot_share > 0.0;
        let passage = match tier {
            _ if self.open_ends.is_some() => None,
            Tier::Sleeves if has_slots => Some(VaryingField::through_gap as fn(&VaryingField, f64) -> f64),
            Tier::Magnets if (has_slots || rotor.has_basis(Tier::Sleeves)) && rotor.has_basis(Tier::Hub) => {
                Some(VaryingField::through as _)
            }
            _ => None,
        };
        if let Some(passage) = passage {
            let field = rotor.radial_field(Tier::Magnets, self.resolution.level);
            for field in self.waves.varying.iter().filter_map(|order| field.varying(order.unsigned_abs() as usize)) {
                through.extend(self.waves.harmonics.iter().map(|&j| passage(&field, TAU * j as f64 / machine.length)));
            }
        }
        through
    }

    fn pieces(&self) -> BodyModel {
        let cut = self.cut;
        let body = cut.piece_bodies.get(self.resolution, || cut.piece_body(self.resolution));
        let orders: Vec<i64> = Orders::of_class(
            self.class as i64,
            cut.rotor.machine.poles(),
            cut.rotor.inductance_order(cut.segmentation, self.resolution),
        )
        .iter()
        .collect();
        let uniform: Vec<i64> = self.waves.uniform.iter().collect();
        let assembled = self.circuits(Tier::Magnets, &body, &orders, &uniform, &self.waves.varying);
        let mut sets = self.sets(&assembled, false);
        if self.is_own_twin() {
            sets.iter_mut().for_each(|set| set.fold(self.waves));
        }
        BodyModel { body, ring_order: None, sets }
    }

    fn is_own_twin(&self) -> bool {
        BlochWave { class: self.class, omega: 0.0 }.is_own_twin(self.cut.rotor.machine.poles())
    }

    fn ring(&self, tier: Tier) -> Vec<BodyModel> {
        let (cut, level) = (self.cut, self.resolution.level);
        let highest = if tier == Tier::Hub { cut.rotor.hub_order(level) } else { usize::MAX };
        // Orders n and −n have the same circuits.
        let mut by_size = BTreeMap::new();
        let mut bodies = Vec::new();
        for order in self.waves.uniform.iter() {
            let (size, varies) = (order.unsigned_abs() as usize, self.waves.varying.contains(&order));
            let is_open = varies && tier != Tier::Magnets && self.open_ends.is_some();
            if size <= highest && (size > 0 || varies) && !is_open {
                let (body, assembled) = by_size.entry(size).or_insert_with(|| {
                    let (body, own) = (Arc::new(cut.ring_body(tier, level, size, varies)), [order.abs()]);
                    let assembled = self.circuits(tier, &body, &own, &own, if varies { &own } else { &[] });
                    (body, assembled)
                });
                bodies.push(BodyModel {
                    body: Arc::clone(body),
                    ring_order: Some(order),
                    sets: self.sets(assembled, order < 0),
                });
            }
        }
        bodies
    }

    /// A body's circuits in every axial class that some wave reaches, each with the waves that it couples to.
    fn circuits(
        &self,
        tier: Tier,
        body: &Body,
        orders: &[i64],
        uniform: &[i64],
        varying: &[i64],
    ) -> Vec<(Arc<Circuits>, [FaceWaves; 2])> {
        let machine = self.cut.rotor.machine;
        let field = self.cut.rotor.radial_field(tier, self.resolution.level);
        let mut harmonics = BTreeMap::from([(0, Vec::new())]);
        let open_ends = self.open_ends.as_ref().filter(|_| !varying.is_empty());
        let outline = open_ends.map(|ends| ends.magnet_loads(machine, &field.basis, &body.axial));
        if outline.is_some() {
            harmonics.extend((0..=body.axial.pieces / 2).map(|class| (class, self.waves.harmonics.clone())));
        }
        for &harmonic in self.waves.harmonics.iter().filter(|_| !varying.is_empty() && outline.is_none()) {
            harmonics.entry(body.axial.class_of(harmonic)).or_default().push(harmonic);
        }
        let sizes: BTreeSet<usize> = varying.iter().map(|order| order.unsigned_abs() as usize).collect();
        let (sleeves, hub) = (machine.has_conducting_sleeve(), machine.core.conductivity > 0.0);
        let has_slots = self.cut.rotor.slot_share > 0.0;
        // Whether slots or a conductor lie before the front face, and a conductor behind the back one.
        let neighbours = match tier {
            Tier::Sleeves => [has_slots, true],
            Tier::Magnets => [sleeves || has_slots, hub],
            Tier::Hub => [true, false],
        };
        let most_unequal = self.cut.rotor.most_unequal_functions(self.cut.segmentation, self.resolution.level) as usize;
        let mut assembled = Vec::new();
        for (axial_class, harmonics) in harmonics.into_iter().take_while(|_| self.cut.control.check().is_ok()) {
            let faces = [0, 1].map(|side| FaceWaves {
                uniform: if axial_class == 0 && (side == 0 || neighbours[1]) { uniform.to_vec() } else { Vec::new() },
                varying: if neighbours[side] && !harmonics.is_empty() && (side == 0 || outline.is_none()) {
                    varying.to_vec()
                } else {
                    Vec::new()
                },
                harmonics: harmonics.clone(),
            });
            let split_by_parity = body.angular.is_some() && self.is_own_twin();
            let of_size = |loads: &MagnetLoads<'_>| loads.couplings(self.cut.rotor, axial_class, &sizes);
            let by_size = outline.as_ref().map(of_size);
            let by_order: Option<Vec<_>> = by_size
                .as_ref()
                .map(|own| varying.iter().map(|order| &own[&(order.unsigned_abs() as usize)]).collect());
            let assembly = Assembly {
                outline: by_order.as_deref(),
                field: &field,
                stack_length: machine.length,
                orders,
                axial_class,
                most_functions: if axial_class > 0 { most_unequal } else { usize::MAX },
                faces: &faces,
                split_by_parity,
            };
            assembled.extend(body.circuits(&assembly).into_iter().map(|circuits| (Arc::new(circuits), faces.clone())));
        }
        assembled
    }

    fn sets(&self, assembled: &[(Arc<Circuits>, [FaceWaves; 2])], mirrored: bool) -> Vec<CircuitSet> {
        let set = |(circuits, faces): &(Arc<Circuits>, [FaceWaves; 2])| {
            CircuitSet::new(Arc::clone(circuits), faces.each_ref().map(|face| self.waves.rows(face, mirrored)))
        };
        assembled.iter().map(set).collect()
    }

    fn remainder(&self, bodies: &[BodyModel]) -> FineCurrents {
        let potentials: Vec<f64> =
            self.means.iter().map(|mean| mean.as_ref().map_or(0.0, |mean| mean.surface_scale)).collect();
        let scale = (MU0 * self.cut.rotor.machine.magnets.conductivity / TAU).sqrt();
        let factors: Vec<f64> = potentials.iter().map(|potential| scale * potential).collect();
        let mut form = self.cut.resistive.whole_form(self.class, &factors);
        for set in bodies.iter().flat_map(|part| &part.sets) {
            let (rows, couplings) = set.uniform_couplings(potentials.len());
            let resolved = couplings.transposed_times(&couplings);
            for (i, &row) in rows.iter().enumerate() {
                // A set has one uniform wave, or all of them.
                add_scaled(&mut form.row_mut(row)[rows[0]..], -1.0, resolved.row(i));
            }
        }
        let rotor = self.cut.rotor;
        let of_reflected =
            |mean: &Option<MeanField>| mean.as_ref().map_or(0.0, |own| own.back_as_front(rotor.machine.position()));
        let of_reflected = self.means.iter().filter(|_| rotor.has_basis(Tier::Hub)).map(of_reflected).collect();
        FineCurrents {
            form,
            time_constants: self.cut.resistive.time_constants(self.class).to_vec(),
            potentials,
            of_reflected,
        }
    }
}
