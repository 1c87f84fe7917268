//! `print<octalias>`: the packs of each loop, and the invariants at its header.

use octalias_analysis::Analysis;
use octalias_options::Options;

use crate::config::config;
use crate::llvm::{Function, Host};
use crate::lower::{Purpose, Tables, lower};

pub fn invariants(host: Host, function: Function, options: &Options) -> String {
    let lowered = lower(host, function, &mut Tables::default(), Purpose::Optimise, config(options));
    let analysis = Analysis::new(&lowered.ir, config(options));
    let mut name = |term| lowered.name(term, analysis.cfg());
    let mut lines = vec![format!("function {}", function.name())];
    for each in analysis.cfg().loops() {
        let header = analysis.cfg().header(each);
        lines.push(format!("  loop {}", lowered.block_name(header)));
        for pack in analysis.packs(each) {
            let members: Vec<_> = pack.iter().map(|member| member.display(&mut name)).collect();
            lines.push(format!("    pack {{{}}}", members.join(", ")));
        }
        lines.extend(analysis.invariants(header).iter().map(|fact| format!("    {}", fact.display(&mut name))));
    }
    lines.join("\n") + "\n"
}
