//! From what the user picks in the page to rows of the edits file.

use std::collections::BTreeMap;

use serde::Deserialize;
use swathe::{Result, Summary};
use swathe_aux::{BeamName, Change, Edit, Edits, Fingerprint, PingName, Verdict};

use super::{catch_up, project, read_edits};
use crate::session::Session;
use crate::{no_such, refused, saving};

/// A sounding as a slice names it: its line, the place of its ping, its beam, and its rank within that.
type Sounding = (usize, usize, u32, u32);

/// What the user decided. Pings are named by their places in their line.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub(crate) enum Decision {
    Reject {
        soundings: Vec<Sounding>,
    },
    Restore {
        soundings: Vec<Sounding>,
    },
    Designate {
        soundings: Vec<Sounding>,
    },
    LeaveOut {
        line: usize,
        pings: [usize; 2],
    },
    /// The corners of the new track, each a ping and its altitude in metres.
    Bottom {
        line: usize,
        corners: Vec<(usize, f64)>,
    },
}

pub(super) fn fingerprint(summary: &Summary) -> Option<Fingerprint> {
    u64::from_str_radix(summary.fingerprint.as_ref()?, 16).ok().map(Fingerprint)
}

/// The edits of the line at `number` that `changes` makes, given the means to name its pings.
fn edits_of(
    session: &Session,
    number: usize,
    changes: impl FnOnce(&dyn Fn(usize) -> Result<PingName>) -> Result<Vec<Change>>,
) -> Result<Vec<Edit>> {
    let open = session.line_with_pings(number)?;
    let line =
        fingerprint(&open.summary).ok_or_else(|| refused("a live line cannot be edited: record it first"))?;
    let name = |ping: usize| {
        let entry = open.line.index.pings.get(ping).ok_or_else(|| no_such("ping"))?;
        Ok(PingName { id: entry.id, time: entry.time })
    };
    let file = Some(session.origins[number].name());
    Ok(changes(&name)?.into_iter().map(|change| Edit { line, file: file.clone(), change }).collect())
}

fn verdicts(session: &Session, verdict: Verdict, soundings: Vec<Sounding>) -> Result<Vec<Edit>> {
    let mut lines = BTreeMap::<usize, BTreeMap<usize, Vec<BeamName>>>::new();
    for (line, ping, beam, rank) in soundings {
        lines.entry(line).or_default().entry(ping).or_default().push(BeamName { beam, rank });
    }
    let mut edits = Vec::new();
    for (line, pings) in lines {
        edits.extend(edits_of(session, line, |name| {
            let change = |(ping, mut beams): (usize, Vec<BeamName>)| {
                beams.sort_unstable();
                beams.dedup();
                Ok(Change::Soundings { verdict, ping: name(ping)?, beams })
            };
            pings.into_iter().map(change).collect()
        })?);
    }
    Ok(edits)
}

impl Decision {
    fn edits(self, session: &Session) -> Result<Vec<Edit>> {
        match self {
            Self::Reject { soundings } => verdicts(session, Verdict::Reject, soundings),
            Self::Restore { soundings } => verdicts(session, Verdict::Restore, soundings),
            Self::Designate { soundings } => verdicts(session, Verdict::Designate, soundings),
            Self::LeaveOut { line, pings: [a, b] } => edits_of(session, line, |name| {
                Ok(vec![Change::LeaveOut { pings: [name(a.min(b))?, name(a.max(b))?] }])
            }),
            Self::Bottom { line, mut corners } => edits_of(session, line, |name| {
                corners.sort_by_key(|corner| corner.0);
                let stretch = |ends: &[(usize, f64)]| {
                    let pings = [name(ends[0].0)?, name(ends[1].0)?];
                    Ok(Change::Bottom { pings, altitudes: [ends[0].1, ends[1].1] })
                };
                corners.windows(2).map(stretch).collect()
            }),
        }
    }
}

/// Makes a change to the edits file as it stands on the disk, and then to the survey.
fn save(session: &Session, change: impl FnOnce(&mut Edits) -> Result<()>) -> Result<()> {
    let path = &session.editor.edits;
    // The project comes first, so that no edit is ever saved which it does not apply.
    project::name_edits(&session.editor)?;
    saving::rewrite(path, || {
        let mut edits = read_edits(path)?;
        change(&mut edits).map(|()| (edits.to_string(), ()))
    })?;
    catch_up(session)
}

/// Saves what the user decided. It gives an edits file of just that, by which it can be taken back or repeated.
pub(crate) fn add(session: &Session, decision: Decision) -> Result<String> {
    session.require_read()?;
    let mut added = Edits::default();
    decision.edits(session)?.iter().try_for_each(|edit| added.push(edit)).map_err(refused)?;
    if added.iter().next().is_none() {
        return Err(refused("nothing was chosen"));
    }
    let text = added.to_string();
    repeat(session, &text).map(|()| text)
}

/// Adds the edits in `text`.
pub(crate) fn repeat(session: &Session, text: &str) -> Result<()> {
    session.require_read()?;
    let added = Edits::from_bytes(text.as_bytes()).map_err(refused)?;
    save(session, |edits| added.iter().try_for_each(|(_, edit)| edits.push(edit)).map_err(refused))
}

/// Takes out the edits in `text`, and no others.
pub(crate) fn take_back(session: &Session, text: &str) -> Result<()> {
    session.require_read()?;
    let added = Edits::from_bytes(text.as_bytes()).map_err(refused)?;
    save(session, |edits| {
        added.iter().for_each(|(_, edit)| _ = edits.remove(edit));
        Ok(())
    })
}
