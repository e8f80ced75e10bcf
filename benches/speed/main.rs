//! Every speed figure of `docs/performance.md`, as a table. Arguments select groups by name.

mod classic;
mod convert;
mod imaging;
mod oracle;
mod python;
mod real_steel;
mod server;
mod service;
mod studies;
mod surface_magnets;
mod tail;
mod thermal;
mod timing;

use timing::Table;

type Group = (&'static str, fn(&mut Table));

const GROUPS: &[Group] = &[
    ("subdomain", surface_magnets::subdomain),
    ("coupled", surface_magnets::coupled),
    ("tail", tail::run),
    ("rotors", surface_magnets::rotors),
    ("scaling", surface_magnets::scaling),
    ("classic", classic::run),
    ("studies", studies::run),
    ("thermal", thermal::run),
    ("imaging", imaging::run),
    ("ipm", real_steel::ipm),
    ("section", real_steel::section),
    ("section-scaling", real_steel::section_scaling),
    ("convert", convert::run),
    ("service", service::run),
    ("python", python::run),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let mut table = Table::start();
    for (name, run) in GROUPS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            run(&mut table);
        }
    }
}
