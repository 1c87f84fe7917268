//! From the options of the pass to the configuration of the analysis.

use octalias_analysis::{Config, Effort, Families};
use octalias_options::{self as options, Family, Options};

pub fn config(options: &Options) -> Config {
    let effort = match options.effort {
        options::Effort::Low => Effort::Low,
        options::Effort::Normal => Effort::Normal,
        options::Effort::High => Effort::High,
    };
    let families = Families {
        octagons: options.uses(Family::Octagons),
        disequalities: options.uses(Family::Disequalities),
        congruences: options.uses(Family::Congruences),
        affine: options.uses(Family::Affine),
        tables: options.uses(Family::Tables),
        acceleration: options.uses(Family::Acceleration),
        linearisation: options.uses(Family::Linearisation),
        floats: options.uses(Family::Floats),
    };
    Config { effort, families }
}
