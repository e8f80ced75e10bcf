//! From the currents to watts: by conductor, piece, frequency, source and time.

use num_complex::Complex64;

use super::balance::{ModeLine, batches, merged};
use super::rotor::DrivenRotor;
use crate::eddy::section::{LineCurrents, ModeConductor};
use crate::machine::OperatingPoint;
use crate::methods::Output;
use crate::methods::section_field::FieldSource;
use crate::methods::spm_results::{Timeline, dominant};
use crate::numerics::Matrix;
use crate::report::{Case, FieldLoss, FrequencyLoss, Loss, LossWaveform, MagnetLoss, SourceShares};

/// Of all poles together.
struct PieceLosses {
    /// By piece across the pole, with the part of it that the field along the thickness drives.
    across: Vec<[f64; 2]>,
    /// See [`crate::eddy::section::SectionCircuits::add_unevenness`].
    unevenness: Matrix,
}

impl DrivenRotor<'_> {
    /// For a current of unit size.
    fn watts(&self) -> f64 {
        self.section().length * self.modes().symmetry.sectors as f64 / 2.0
    }

    /// The loss of one line. `in_piece` is given each current's piece, pole mode and watts.
    fn line_loss(&self, line: &LineCurrents, mut in_piece: impl FnMut(usize, usize, f64)) -> Loss {
        let (modes, mut magnets, mut sleeves) = (self.modes(), 0.0, vec![0.0; self.section().sleeves.len()]);
        let (members, scale) = (&modes.blocks[line.block].modes, self.watts());
        for (mode, square) in self.circuits.squares(line) {
            let (pole_mode, watts) = (members[mode].pole_mode, scale * square);
            match modes.pole_modes[pole_mode].part {
                ModeConductor::Sleeve(index) => sleeves[index] += watts,
                ModeConductor::Piece(piece) => {
                    magnets += watts;
                    in_piece(piece, pole_mode, watts);
                }
            }
        }
        Loss::new(magnets, sleeves, 0.0)
    }

    /// Of merged lines.
    pub fn loss(&self, lines: &[ModeLine]) -> Loss {
        let mut loss = Loss::zero(self.section().sleeves.len());
        if self.modes().has_sleeve() {
            self.currents(lines).for_each(|line| loss += &self.line_loss(&line, |_, _, _| {}));
            return loss;
        }
        let squares = batches(lines).map(|(block, own)| self.circuits.total_square(&self.reaction.mean, block, &own));
        Loss::new(squares.fold(0.0, |sum, own| sum + self.watts() * own), loss.sleeves, 0.0)
    }

    fn currents<'a>(&'a self, lines: &'a [ModeLine]) -> impl Iterator<Item = LineCurrents> + 'a {
        batches(lines).flat_map(|(block, own)| self.circuits.solve(&self.reaction.mean, block, &own))
    }

    pub fn by_field(&self, sources: &[FieldSource], lines: Vec<Vec<ModeLine>>) -> Vec<FieldLoss> {
        let mut rows: Vec<(String, Vec<ModeLine>)> = Vec::new();
        for (name, lines) in sources.iter().map(FieldSource::name).zip(lines) {
            match rows.iter_mut().find(|row| row.0 == name) {
                Some(row) => row.1.extend(lines),
                None => rows.push((name, lines)),
            }
        }
        rows.into_iter().map(|(name, lines)| FieldLoss { name, loss_w: self.loss(&merged(lines)) }).collect()
    }

    pub fn case(&self, lines: &[ModeLine], point: &OperatingPoint) -> Case {
        let (options, count) = (self.setting.options, self.conductors.pieces.len());
        let mut pieces =
            PieceLosses { across: vec![[0.0; 2]; count], unevenness: Matrix::zeros(count, self.setting.cut.axial) };
        let (mut case, mut by_line) = (Case::new(Loss::zero(self.section().sleeves.len())), Vec::new());
        for line in self.currents(lines) {
            let loss = self.line_loss(&line, |piece, pole_mode, watts| {
                pieces.across[piece][0] += watts;
                pieces.across[piece][1] += watts * self.conductors.share_across[pole_mode];
            });
            self.circuits.add_unevenness(self.modes(), &line, &mut pieces.unevenness);
            case.loss_w += &loss;
            by_line.push((line.omega, loss));
        }
        let magnets = self.by_magnet(&pieces);
        case.worst_loss_density_w_per_m3 = magnets.iter().map(|own| own.worst_loss_density_w_per_m3).reduce(f64::max);
        if options.wants_breakdowns() || options.wants(Output::SourceShares) {
            let radial_w = pieces.across.iter().map(|own| own[1]).sum();
            case.source_shares = Some(SourceShares { radial_w, tangential_w: case.loss_w.magnets - radial_w });
        }
        if options.wants(Output::LossWaveform) || options.wants(Output::LossDensityMap) {
            let mut leading: Vec<ModeLine> =
                dominant(by_line.iter().map(|own| own.1.total).zip(lines).collect()).into_iter().cloned().collect();
            leading.sort_by_key(|line| line.block);
            let leading: Vec<_> = self.currents(&leading).collect();
            let frequencies = by_line.iter().map(|(omega, loss)| (*omega, loss.total));
            let timeline = || Timeline::new(self.section().pole_pairs, point, frequencies.clone());
            case.loss_waveform = options.wants(Output::LossWaveform).then(|| self.waveform(&leading, timeline()));
            case.undrawn.loss_density = options.wants(Output::LossDensityMap).then(|| self.density_map(&leading));
        }
        if options.wants_breakdowns() {
            let properties = self.section().magnets[0].properties;
            case.by_frequency =
                Some(FrequencyLoss::table(by_line, properties.conductivity, properties.relative_permeability));
        }
        if options.wants_pieces() {
            let mean = |across: usize, along: usize| {
                magnets.iter().map(|own| own.segment_loss_w[across][along]).sum::<f64>() / magnets.len() as f64
            };
            let cut = self.setting.cut;
            case.segment_loss_w = Some(
                (0..cut.circumferential)
                    .map(|across| (0..cut.axial).map(|along| mean(across, along)).collect())
                    .collect(),
            );
            case.by_magnet = Some(magnets);
        }
        case
    }

    fn by_magnet(&self, losses: &PieceLosses) -> Vec<MagnetLoss> {
        let (section, cut) = (self.section(), self.setting.cut);
        let magnet = |(index, own): (usize, &crate::machine::SectionMagnet)| {
            let pieces = index * cut.circumferential..(index + 1) * cut.circumferential;
            let row = |piece: usize| {
                let watts = |uneven: &f64| {
                    (losses.across[piece][0] + self.watts() * uneven).max(0.0) / (section.poles() * cut.axial) as f64
                };
                losses.unevenness.row(piece).iter().map(watts).collect::<Vec<_>>()
            };
            let segment_loss_w: Vec<_> = pieces.clone().map(row).collect();
            let densities =
                segment_loss_w.iter().zip(&self.conductors.pieces[pieces.clone()]).flat_map(|(row, piece)| {
                    row.iter().map(|watts| watts * cut.axial as f64 / (piece.area() * section.length))
                });
            let [total, radial_w] =
                [0, 1].map(|part| losses.across[pieces.clone()].iter().map(|own| own[part]).sum::<f64>());
            MagnetLoss {
                name: own.name.clone(),
                count: section.poles(),
                loss_w: Loss::new(total, vec![0.0; section.sleeves.len()], 0.0),
                worst_loss_density_w_per_m3: densities.fold(0.0, f64::max),
                segment_loss_w,
                source_shares: SourceShares { radial_w, tangential_w: total - radial_w },
            }
        };
        section.magnets.iter().enumerate().map(magnet).collect()
    }

    fn waveform(&self, lines: &[LineCurrents], timeline: Timeline) -> LossWaveform {
        let mut watts = vec![0.0; timeline.times.len()];
        for block in lines.chunk_by(|a, b| a.block == b.block) {
            let roots: Vec<Vec<_>> =
                block.iter().map(|line| self.circuits.loss_roots(line).map(|own| own.1).collect()).collect();
            let part = |value: Complex64, row: usize| [value.re, value.im][row % 2];
            let phasors =
                Matrix::from_fn(2 * block.len(), roots[0].len(), |row, current| part(roots[row / 2][current], row));
            let turns = Matrix::from_fn(watts.len(), phasors.rows(), |step, row| {
                part(Complex64::cis(-block[row / 2].omega * timeline.times[step]), row)
            });
            let weighted = turns.times(&phasors.times_transposed(&phasors));
            (0..).zip(&mut watts).for_each(|(step, own)| {
                *own += 2.0 * self.watts() * crate::numerics::dot(weighted.row(step), turns.row(step)).max(0.0)
            });
        }
        timeline.into_waveform(watts)
    }
}
