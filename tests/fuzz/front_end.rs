//! Any bytes must give diagnostics or a program that can be formatted and lowered, and no text may be lost.
#![no_main]

use cobegin::pipeline::{Front, for_threads};
use cobegin::report::diagnostics;
use cobegin::source::Sources;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = cobegin_grammar::decode::decode(bytes) else { return };
    let front = Front::new(Sources::single("fuzzed.pas", &text), Default::default());
    diagnostics::text(&front.sources, &front.checked.diagnostics, false);
    assert!(front.checked.diagnostics.iter().all(|diagnostic| diagnostic.code != "lost-text"));
    front.formatted();
    if let Some(Ok(program)) = (!front.has_errors()).then(|| front.lowered(Default::default())) {
        for_threads(program, false, true);
    }
});
