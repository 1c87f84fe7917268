//! Judges the verdicts of `octalias check` on nests against their truth.

use std::collections::HashMap;

use anyhow::{Context, Result};

use crate::nest::{Nest, Site, Storage, c};
use crate::tally::{Failure, Miss, Tally};
use crate::tools::{Bench, isolate};

pub fn judge(nests: &[Nest], bench: &Bench, tally: &mut Tally) {
    if let Some((nests, error)) = isolate(nests, |nests| judge_together(nests, bench, tally)) {
        let name = format!("nest-{}-report.c", nests[0].seed);
        tally.failures.push(Failure { name, source: c::file(nests).0, message: format!("{error:#}") });
    }
}

fn judge_together(nests: &[Nest], bench: &Bench, tally: &mut Tally) -> Result<()> {
    let (source, marks) = c::file(nests);
    bench.write("nests.c", &source)?;
    let output = bench.run_allowing("./octalias check --format json nests.c", 1)?;
    let report: serde_json::Value = serde_json::from_str(&output.stdout)?;
    let mut verdicts = HashMap::<_, Vec<&str>>::new();
    for (section, is_loop) in [("accesses", false), ("loops", true)] {
        for entry in report[section].as_array().context("the report lacks a section")? {
            let (line, verdict) = entry["line"].as_u64().zip(entry["verdict"].as_str()).context("a bad entry")?;
            verdicts.entry((line as usize, is_loop)).or_default().push(verdict);
        }
    }

    tally.count("nests whose report was judged", nests.len());
    for mark in marks {
        let (nest, found) =
            (&nests[mark.nest], verdicts.get(&(mark.line, mark.is_loop)).map_or(&[][..], Vec::as_slice));
        let site = &nest.sites[mark.site];
        // Where variables are in memory, their accesses share the line, and the worst verdict is that on the array.
        let worst = found.iter().copied().min_by_key(|verdict| (*verdict != "unsafe", *verdict != "unknown"));
        if let Some(verdict) = worst.filter(|verdict| *verdict != "unknown") {
            tally.count(format!("verdicts `{verdict}` judged"), 1);
            if verdict == "dependent"
                && is_known(nest)
                && nest.touches_only_arrays()
                && !site.writes_again
                && site.witness.is_none()
            {
                tally.count("verdicts `dependent` on loops that never write in a second iteration", 1);
            }
            if let Some(why) = refute(verdict, nest, site) {
                let name = format!("nest-{}-site-{}.c", nest.seed, mark.site);
                let message = format!("the verdict `{verdict}` is wrong: {why}");
                tally.failures.push(Failure { name, source: c::remarked(nest, mark.site, &message), message });
            }
        }
        if let Some((fact, verdict)) = provable(nest, site, mark.is_loop) {
            let proved = worst == Some(verdict);
            tally.fact(fact, &nest.family, proved);
            if !proved {
                let excerpt = c::excerpt(nest, mark.site, &format!("{verdict}, but found {found:?}"));
                tally.misses.push(Miss { fact, excerpt });
            }
        }
    }
    Ok(())
}

/// What speaks against a verdict.
fn refute(verdict: &str, nest: &Nest, site: &Site) -> Option<String> {
    let on = |what, inputs: [i128; 3]| format!("{what} on the inputs {inputs:?}");
    match verdict {
        "safe" if is_unsized(nest, site) => Some("a caller may pass a shorter array".into()),
        "safe" => site.witness.map(|inputs| on("it overruns", inputs)),
        "unsafe" => site.clean.map(|inputs| on("it is reached and nothing overruns", inputs)),
        "unreachable" => site.clean.map(|inputs| on("it is reached", inputs)),
        "parallel" => site.witness.map(|inputs| on("two iterations conflict", inputs)),
        "dependent" => provable(nest, site, true).map(|_| "it repeats, and no input gives a conflict".into()),
        _ => Some("there is no such verdict".into()),
    }
}

/// The kind of true fact that a site stands for, and the verdict that proves it.
fn provable(nest: &Nest, site: &Site, is_loop: bool) -> Option<(&'static str, &'static str)> {
    if site.witness.is_some() || !is_known(nest) {
        None
    } else if is_loop {
        (site.writes_again && nest.touches_only_arrays()).then_some(("truly parallel loops", "parallel"))
    } else {
        (site.tight && !is_unsized(nest, site)).then_some(("exactly fitting accesses", "safe"))
    }
}

/// Whether every execution of the nest was seen, and to its end.
fn is_known(nest: &Nest) -> bool {
    nest.is_exhaustive() && nest.arrays.iter().all(|array| array.fits)
}

fn is_unsized(nest: &Nest, site: &Site) -> bool {
    site.array.is_some_and(|array| nest.arrays[array].storage == Storage::Parameter)
}
