//! The circuits of the sleeves and the hub with open ends, each as long as it is.

use std::sync::Arc;

use super::axial_mesh::AxialMesh;
use super::potential::{Domain, Loads};
use super::radial_space::RadialSpace;
use crate::eddy::axial::AxialBasis;
use crate::eddy::reaction::body::{Body, LocalMode, SectionMode};
use crate::eddy::reaction::circuits::Circuits;
use crate::eddy::reaction::mean_field::{MeanField, Surroundings};
use crate::eddy::reaction::radial_basis::RadialMode;
use crate::eddy::reaction::resolution::SkinLevel;
use crate::eddy::reaction::{ReactingRotor, Tier};
use crate::machine::MU0;
use crate::numerics::{Matrix, dot};

/// A sleeve's patterns that are this much finer than both the skin and the wave hold under 0.2 % of its loss.
const SLEEVE_PATTERN_REACH: f64 = 25.0;

#[derive(Debug)]
pub(super) struct Rings {
    level: SkinLevel,
    /// The sleeves that conduct, and then the hub.
    rings: Vec<Ring>,
}

#[derive(Debug)]
struct Ring {
    tier: Tier,
    /// Among those of its tier.
    conductor: usize,
    permeability: f64,
    /// Of its tier's radial functions.
    loads: Matrix,
    q_squared: Vec<f64>,
    amplitudes: Matrix,
}

impl Rings {
    pub fn new(rotor: &ReactingRotor<'_>, level: SkinLevel, radial: &RadialSpace, axial: &AxialMesh) -> Self {
        let (machine, core) = (rotor.machine, &rotor.machine.core);
        let ring = |tier: Tier, conductor: usize, permeability: f64, overhang: f64| {
            let (q_squared, amplitudes) = axial.ring_shapes(machine.length / 2.0 + overhang);
            let [loads, _] = radial.current_loads(&rotor.radial_field(tier, level).basis);
            Ring { tier, conductor, permeability, loads, q_squared, amplitudes }
        };
        let sleeves = machine.sleeves.iter().filter(|sleeve| sleeve.conductivity > 0.0).enumerate();
        let sleeves = sleeves.map(|(index, sleeve)| ring(Tier::Sleeves, index, 1.0, sleeve.overhang));
        let hub = core.relative_permeability.filter(|_| core.conductivity > 0.0);
        let hub = hub.map(|permeability| ring(Tier::Hub, 0, permeability, machine.magnets.overhang));
        Self { level, rings: sleeves.chain(hub).collect() }
    }

    /// `overlaps` gives those of some loads with the waves at the bore, and with those on the magnets' outline.
    pub fn circuits(
        &self,
        rotor: &ReactingRotor<'_>,
        order: usize,
        domain: &Domain<'_>,
        overlaps: impl Fn(&[Loads]) -> [Matrix; 2],
    ) -> Option<(Arc<Body>, Arc<Circuits>)> {
        let mut body = Body { angular: None, axial: AxialBasis::uniform(), cross: Vec::new(), locals: Vec::new() };
        let (mut loads, mut permeabilities, mut to_fine_currents) = (Vec::new(), Vec::new(), Vec::new());
        let is_reached = |ring: &Ring| ring.tier != Tier::Hub || order <= rotor.hub_order(self.level);
        for (conductor, ring) in self.rings.iter().enumerate().filter(|(_, ring)| is_reached(ring)) {
            let (field, modes) = (rotor.radial_field(ring.tier, self.level), ring.modes(rotor, self.level, order));
            let factor = |row: usize| ring.permeability * if row < field.basis.sizes.0 { 1.0 } else { order as f64 };
            let shapes = Matrix::from_rows(field.basis.len(), modes.iter().map(|mode| &mode.shape[..]));
            let shapes = shapes.scaled_columns(&(0..shapes.columns()).map(factor).collect::<Vec<_>>());
            loads.push(domain.loads(&shapes.times(&ring.loads), &ring.amplitudes));
            let (side, share) = match ring.tier {
                Tier::Hub if order > 0 => (
                    0,
                    MeanField::new(&Surroundings::new(rotor.machine), order).back_as_front(rotor.machine.position()),
                ),
                _ => (1, 1.0),
            };
            for mode in modes {
                let sent = share * dot(&mode.axial_current, &field.uniform(order).couplings[side]);
                for (axial, q_squared) in ring.q_squared.iter().enumerate() {
                    let scale = (MU0 * mode.conductivity / (mode.kappa_squared + q_squared)).sqrt();
                    body.locals.push(LocalMode { cross: body.cross.len(), axial, scale });
                    permeabilities.push(ring.permeability);
                    to_fine_currents.push(sent * ring.amplitudes[(axial, 0)]);
                }
                let radial = RadialMode { conductor, ..mode };
                body.cross.push(SectionMode { angular_shape: 0, wave_number: order as f64, radial });
            }
        }
        if loads.is_empty() {
            return None;
        }
        let (count, relief) = (body.locals.len(), domain.overlaps(&loads, &loads));
        let scale = |row: usize| body.locals[row].scale;
        let own = |a: usize, b: usize| if a == b { permeabilities[a] } else { 0.0 };
        let inductance = Matrix::from_fn(count, count, |a, b| scale(a) * scale(b) * (own(a, b) - relief[(a, b)]));
        let [bore, outline] = overlaps(&loads);
        let coupling = |row: usize, wave: usize| match wave.checked_sub(bore.columns()) {
            None => scale(row) * bore[(row, wave)],
            Some(0) => scale(row) * to_fine_currents[row],
            Some(beyond) => -scale(row) * outline[(row, beyond - 1)],
        };
        let couplings = Matrix::from_fn(count, bore.columns() + 1 + outline.columns(), coupling);
        let functions = (0..count).map(|local| (local, 0)).collect();
        Some((Arc::new(body), Arc::new(Circuits::new(0, functions, &inductance, &couplings))))
    }
}

impl Ring {
    /// With every loop, since flux enters a ring's end face and is screened there.
    fn modes(&self, rotor: &ReactingRotor<'_>, level: SkinLevel, order: usize) -> Vec<RadialMode> {
        let (basis, nu) = (&rotor.radial_field(self.tier, level).basis, order as f64);
        let wave_number = nu.max(1.0) / rotor.machine.magnet_layer().front_radius;
        let finest =
            SLEEVE_PATTERN_REACH * level.fineness() * rotor.skin_wave_number(self.tier, level).max(wave_number);
        let is_kept = |mode: &RadialMode| {
            mode.conductor == self.conductor && (self.tier == Tier::Hub || mode.fineness <= finest * finest)
        };
        basis.modes(nu).into_iter().chain(basis.loops(nu, usize::MAX)).filter(is_kept).collect()
    }
}
