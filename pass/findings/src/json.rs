//! The JSON format, which also carries findings from the plugin to the command. `docs/report.md` has its schema.

use serde::Serialize;

use crate::Report;

/// Raised only when a field changes its meaning or goes away.
const VERSION: u32 = 1;

/// The report as one JSON document.
pub fn render(report: &Report) -> String {
    #[derive(Serialize)]
    struct Document<'a> {
        version: u32,
        #[serde(flatten)]
        report: &'a Report,
    }
    serde_json::to_string_pretty(&Document { version: VERSION, report }).expect("findings are plain data") + "\n"
}

/// Reads what [`render`] wrote.
pub fn parse(document: &[u8]) -> serde_json::Result<Report> {
    serde_json::from_slice(document)
}
