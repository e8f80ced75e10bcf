//! A job turned into cases, and the cases into a result.

mod advisor;
mod assembly;
mod cases;
mod causes;
mod cost;
mod cycle;
mod demagnetization;
mod drive;
mod envelope;
mod heating;
mod limits;
mod plan;
mod summaries;
#[cfg(test)]
mod tests;
mod torque;

pub(crate) use self::limits::{Limits, MEGABYTE, OverLimit, positive};
pub(crate) use crate::methods::{Attachments, Cost};

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::assembly::SolvedBlock;
use self::cases::Bench;
use self::plan::{Block, Group};
use crate::control::{Control, SolveError};
use crate::input::{Duty, InvalidInput, JobSpec, ValidJob, ValidStudy, content_id, parse_json};
use crate::machine::Machine;
use crate::methods::{Context, FieldKind};
use crate::report::{JobResult, Method};

/// Part of every job's id. Raise it whenever any result changes, so that none is served stale.
pub(crate) const SOLVER_REVISION: u32 = 4;

#[derive(Debug)]
pub(crate) struct Study {
    input: ValidStudy,
    id: String,
}

/// A share of a study's cases, solved. It goes between machines as JSON, which keeps every digit.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Chunk(Vec<SolvedBlock>);

impl Study {
    pub fn from_json(bytes: &[u8]) -> Result<Self, InvalidInput> {
        Self::from_value(parse_json(bytes)?)
    }

    pub fn from_value(value: Value) -> Result<Self, InvalidInput> {
        let input = ValidStudy::read(value)?;
        let meaning = input.sweep_hash.as_ref().map_or(input.canonical_json.as_bytes(), |hash| hash.as_bytes());
        let hash = blake3::Hasher::new().update(&SOLVER_REVISION.to_le_bytes()).update(meaning).finalize();
        Ok(Self { input, id: content_id(hash) })
    }

    pub fn id(&self) -> &str {
        &self.id
    }

    /// The job with its defaults filled in. Reading it again gives the same id.
    pub fn canonical_json(&self) -> &str {
        &self.input.canonical_json
    }

    pub fn spec(&self) -> &JobSpec {
        &self.input.spec
    }

    pub fn name(&self) -> Option<&str> {
        self.input.spec.name.as_deref()
    }

    pub fn method(&self) -> Method {
        self.input.variants[0].method
    }

    /// The ids of the stored fields that [`Self::solve`] must be given.
    pub fn attachment_ids(&self) -> Vec<String> {
        let stored =
            |job: &ValidJob| if let Machine::Imported(own) = &job.machine { own.stored_ids() } else { Vec::new() };
        self.input.variants.iter().flat_map(stored).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// About the memory that the study takes while it waits. A map or a sweep takes far more than its JSON.
    pub fn held_bytes(&self) -> usize {
        let duty = |duty: &Duty| size_of::<Duty>() + size_of_val(&duty.point.harmonics[..]) + 200 * duty.warnings.len();
        let variant = |job: &ValidJob| {
            job.duties.iter().map(duty).sum::<usize>() + size_of_val(&job.segmentations[..]) + self.input.variant_bytes
        };
        2 * self.canonical_json().len() + self.input.variants.iter().map(variant).sum::<usize>()
    }

    pub fn cost(&self) -> Cost {
        cost::estimate(&plan::groups(&self.input))
    }

    pub fn solve(&self, attachments: &Attachments, control: &Control) -> Result<JobResult, SolveError> {
        let groups = plan::groups(&self.input);
        let blocks = plan::blocks(&groups, 1);
        control.plan_steps(self.explaining_steps());
        let solved = solve_blocks(&blocks, attachments, control)?;
        assembly::assemble(&self.input, &blocks, solved, attachments, control)
    }

    /// How many chunks the study can be split into, up to `wanted`.
    pub fn chunk_count(&self, wanted: usize) -> usize {
        plan::chunk_count(&plan::groups(&self.input), wanted)
    }

    pub fn solve_chunk(
        &self,
        index: usize,
        count: usize,
        attachments: &Attachments,
        control: &Control,
    ) -> Result<Chunk, SolveError> {
        let groups = plan::groups(&self.input);
        let mut blocks = plan::blocks(&groups, count);
        blocks.retain(|block| block.chunk == index);
        solve_blocks(&blocks, attachments, control).map(Chunk)
    }

    /// What [`Self::solve`] gives, to the last digit, from all the chunks in their order.
    pub fn merge(
        &self,
        chunks: Vec<Chunk>,
        attachments: &Attachments,
        control: &Control,
    ) -> Result<JobResult, SolveError> {
        let groups = plan::groups(&self.input);
        let blocks = plan::blocks(&groups, chunks.len());
        control.plan_steps(self.explaining_steps());
        let solved = chunks.into_iter().flat_map(|chunk| chunk.0).collect();
        assembly::assemble(&self.input, &blocks, solved, attachments, control)
    }

    fn explaining_steps(&self) -> usize {
        causes::STEPS * self.input.variants.iter().filter(|job| job.search.is_some()).count()
    }
}

fn solve_blocks(
    blocks: &[Block<'_>],
    attachments: &Attachments,
    control: &Control,
) -> Result<Vec<SolvedBlock>, SolveError> {
    control.plan_steps(blocks.iter().map(Block::cases).sum());
    let solve = |Block { group, cuts, duties, .. }: &Block<'_>| {
        let context = Context { options: &group.options, attachments, control };
        let bench = Bench { job: group.job, temperatures: group.temperatures, context };
        let (cases, described) = heating::solve(bench, &group.duties[duties.clone()], &group.cuts[cuts.clone()])?;
        Ok(SolvedBlock { cases, described })
    };
    if blocks.iter().all(|block| runs_beside_others(block.group)) {
        blocks.par_iter().map(solve).collect()
    } else {
        blocks.iter().map(solve).collect()
    }
}

/// A field on a mesh or a grid is large and keeps the whole pool busy, so one is worked on at a time.
fn runs_beside_others(group: &Group<'_>) -> bool {
    group.job.fitted_method().properties().field == FieldKind::Analytical
}
