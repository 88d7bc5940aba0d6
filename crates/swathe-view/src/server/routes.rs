//! What the page can ask for. Files are named by their numbers, so no request holds a path.

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Path, Query, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::{Value, json};
use swathe::{Detail, ErrorKind, FileCheck, Result};
use swathe_export::picture::Palette;

use crate::contacts::{self, Change, Contact};
use crate::editing::{self, Decision, Setting, Strip};
use crate::session::Session;
use crate::waterfall::{Drawing, Picks};
use crate::{motion, no_such};

const HTML: &str = "text/html; charset=utf-8";
const BYTES: &str = "application/octet-stream";
const ASSETS: [(&str, &str, &[u8]); 5] = [
    ("/", HTML, include_bytes!("../../assets/index.html")),
    ("/viewer.js", "text/javascript; charset=utf-8", include_bytes!("../../assets/viewer.js")),
    ("/viewer.css", "text/css; charset=utf-8", include_bytes!("../../assets/viewer.css")),
    ("/icon.svg", "image/svg+xml", include_bytes!("../../assets/icon.svg")),
    ("/licences.txt", "text/plain; charset=utf-8", include_bytes!("../../assets/licences.txt")),
];
/// Of the records between one ping and the next, the last this many are shown.
const MOST_RECORDS: usize = 200;
/// A profile has this many steps.
const PROFILE_STEPS: usize = 600;
/// The longest request, bytes. It leaves room for a verdict on every sounding of a slice.
const LONGEST_REQUEST: usize = 32 << 20;

type Shared = State<Arc<Session>>;

pub(super) fn router(session: Arc<Session>) -> Router {
    let assets = ASSETS.into_iter().fold(Router::new(), |router, (path, kind, bytes)| {
        router.route(path, get(move || async move { ([(header::CONTENT_TYPE, kind)], bytes) }))
    });
    assets
        .route("/api/state", get(state))
        .route("/api/palettes", get(palettes))
        .route("/api/point", get(point))
        .route("/api/profile", post(profile))
        .route("/api/layers/{layer}/{level}/{column}/{row}", get(tile))
        .route("/api/lines/{line}", get(line))
        .route("/api/lines/{line}/check", get(check))
        .route("/api/lines/{line}/motion", get(plots))
        .route("/api/lines/{line}/records/{ping}", get(records))
        .route("/api/lines/{line}/channels/{channel}/blocks/{block}", get(block))
        .route("/api/lines/{line}/channels/{channel}/nearest", get(nearest))
        .route("/api/lines/{line}/fans/{ping}", get(fan))
        .route("/api/measure", post(measure))
        .route("/api/contacts", get(list_contacts).post(add_contact))
        .route("/api/contacts/{id}", get(contact).patch(change_contact).delete(remove_contact))
        .route("/api/contacts/{id}/move", post(move_contact))
        .route("/api/contacts/restore", post(restore_contact))
        .route("/api/contacts/{id}/source", get(contact_source))
        .route("/api/contacts/{id}/picture", get(contact_picture))
        .route("/contacts.csv", get(contacts_csv))
        .route("/contacts.html", get(contacts_report))
        .route("/contacts.kml", get(contacts_kml))
        .route("/contacts.gpx", get(contacts_gpx))
        .route("/api/chart/{level}/{column}/{row}", get(chart))
        .route("/api/slice", post(slice))
        .route("/api/edits", post(add_edits))
        .route("/api/edits/undo", post(undo_edits))
        .route("/api/edits/redo", post(redo_edits))
        .route("/api/lines/{line}/settings", post(set_line))
        .layer(DefaultBodyLimit::max(LONGEST_REQUEST))
        .with_state(session)
}

/// The type of a response's content, and the content.
struct Reply(&'static str, Vec<u8>);

impl From<Value> for Reply {
    fn from(value: Value) -> Self {
        Self("application/json", value.to_string().into())
    }
}

/// Does `work` on a thread where it may take its time. An error becomes plain text for the user.
async fn answer(
    State(session): Shared,
    work: impl FnOnce(&Session) -> Result<Reply> + Send + 'static,
) -> Response {
    let work: Box<dyn FnOnce() -> Result<Reply> + Send> = Box::new(move || work(&session));
    match tokio::task::spawn_blocking(work).await {
        Ok(Ok(Reply(kind, bytes))) => ([(header::CONTENT_TYPE, kind)], bytes).into_response(),
        Ok(Err(error)) => {
            let status = match error.kind() {
                ErrorKind::NotFound => StatusCode::NOT_FOUND,
                ErrorKind::Usage => StatusCode::BAD_REQUEST,
                _ => StatusCode::CONFLICT,
            };
            (status, error.to_string()).into_response()
        }
        Err(error) => (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()).into_response(),
    }
}

#[derive(Deserialize)]
struct Since {
    since: u64,
}

#[derive(Deserialize)]
struct Point {
    x: f64,
    y: f64,
}

async fn state(State(session): Shared, Query(Since { since }): Query<Since>) -> Json<Value> {
    Json(session.describe(since))
}

async fn palettes() -> Json<Value> {
    let [bronze, grey, depth] = [Palette::Bronze, Palette::Grey, Palette::Depth].map(|p| p.table().to_vec());
    Json(json!({ "bronze": bronze, "grey": grey, "depth": depth }))
}

/// The mean depth at `point`, and the least on the way to it from `before` if there is one.
fn depths(session: &Session, before: [f64; 2], point: [f64; 2]) -> Result<Value> {
    let mut mean = None;
    let mut least = Vec::new();
    for rasters in session.rasters() {
        mean = mean.or(rasters.mean_depth(point)?);
        least.extend(rasters.least_depth_along(before, point)?);
    }
    Ok(match least.into_iter().reduce(f64::min) {
        Some(least) => json!({ "depth": mean, "least_depth": least }),
        None => json!({ "depth": mean }),
    })
}

async fn point(shared: Shared, Query(Point { x, y }): Query<Point>) -> Response {
    answer(shared, move |session| {
        let place = session.grid().and_then(|grid| grid.projection.place([x, y]));
        let mut found = depths(session, [x, y], [x, y])?;
        found["degrees"] = json!(place.map(|place| place.degrees()));
        Ok(found.into())
    })
    .await
}

async fn profile(shared: Shared, Json(corners): Json<Vec<[f64; 2]>>) -> Response {
    answer(shared, move |session| {
        let length = |leg: &[[f64; 2]]| (leg[1][0] - leg[0][0]).hypot(leg[1][1] - leg[0][1]);
        let whole = corners.windows(2).map(length).sum::<f64>();
        let mut run = 0.0;
        let mut steps = Vec::new();
        for leg in corners.windows(2) {
            let count = ((length(leg) / whole * PROFILE_STEPS as f64) as usize).max(1);
            let mut before = leg[0];
            for share in (0..=count).map(|step| step as f64 / count as f64) {
                let point = [0, 1].map(|axis| leg[0][axis] + share * (leg[1][axis] - leg[0][axis]));
                let mut step = depths(session, std::mem::replace(&mut before, point), point)?;
                step["run"] = json!(run + share * length(leg));
                step["point"] = json!(point);
                steps.push(step);
            }
            run += length(leg);
        }
        Ok(Value::from(steps).into())
    })
    .await
}

async fn tile(shared: Shared, Path((layer, level, column, row)): Path<(usize, u8, i32, i32)>) -> Response {
    answer(shared, move |session| {
        let rasters = session.rasters().into_iter().find(|rasters| rasters.holds(layer));
        let rasters = rasters.ok_or_else(|| no_such("layer"))?;
        Ok(Reply("image/png", rasters.tile(layer, level, [column, row])?))
    })
    .await
}

async fn chart(shared: Shared, Path((level, column, row)): Path<(u8, i32, i32)>) -> Response {
    answer(shared, move |session| {
        let (chart, grid) = session.chart.as_ref().zip(session.grid()).ok_or_else(|| no_such("chart"))?;
        Ok(Reply("image/png", chart.tile(&grid, level, [column, row])))
    })
    .await
}

async fn line(shared: Shared, Path(line): Path<usize>) -> Response {
    answer(shared, move |session| Ok(json!(session.line(line)?.map(|open| open.describe())).into())).await
}

async fn check(shared: Shared, Path(line): Path<usize>) -> Response {
    answer(shared, move |session| Ok(json!(FileCheck::of(&session.line_with_pings(line)?.line)?).into()))
        .await
}

async fn plots(shared: Shared, Path(line): Path<usize>) -> Response {
    answer(shared, move |session| Ok(motion::plots(&session.line_with_pings(line)?.line).into())).await
}

/// The records of a ping, and those that came since the one before.
async fn records(shared: Shared, Path((line, ping)): Path<(usize, usize)>) -> Response {
    answer(shared, move |session| {
        let index = &session.line_with_pings(line)?.line.index;
        let entry = index.pings.get(ping).ok_or_else(|| no_such("ping"))?;
        let start = ping.checked_sub(1).map_or(0, |before| entry.first.min(index.pings[before].last + 1));
        let records = index.records_in(start..entry.last + 1)?;
        let omitted = records.len().saturating_sub(MOST_RECORDS);
        let shown: Vec<_> = records[omitted..].iter().map(|record| record.to_json(Detail::Summary)).collect();
        let text = format!(
            r#"{{"number":{},"omitted":{omitted},"records":[{}]}}"#,
            entry.id.number,
            shown.join(",")
        );
        Ok(Reply("application/json", text.into()))
    })
    .await
}

async fn block(
    shared: Shared,
    Path((line, channel, block)): Path<(usize, String, usize)>,
    Query(drawing): Query<Drawing>,
) -> Response {
    answer(shared, move |session| {
        let _first = session.progress.give_way();
        let open = session.line_with_pings(line)?;
        let block = open.channel(&channel)?.block(&open.line, block, drawing)?;
        Ok(Reply(BYTES, block.to_bytes(session.grid().as_deref())))
    })
    .await
}

async fn fan(
    shared: Shared,
    Path((line, ping)): Path<(usize, usize)>,
    Query(drawing): Query<Drawing>,
) -> Response {
    answer(shared, move |session| Ok(Reply(BYTES, session.line_with_pings(line)?.fan(ping, drawing)?))).await
}

async fn nearest(
    shared: Shared,
    Path((line, channel)): Path<(usize, String)>,
    Query(Point { x, y }): Query<Point>,
) -> Response {
    answer(shared, move |session| {
        let open = session.line_with_pings(line)?;
        let place = session.grid().and_then(|g| g.projection.place([x, y]));
        let channel = open.channel(&channel)?;
        Ok(json!(place.and_then(|place| channel.row_abeam(&open.line, place))).into())
    })
    .await
}

async fn measure(shared: Shared, Json(picks): Json<Picks>) -> Response {
    answer(shared, move |session| Ok(json!(picks.measure(session)?).into())).await
}

async fn list_contacts(shared: Shared) -> Response {
    answer(shared, |session| Ok(contacts::describe(session).into())).await
}

async fn add_contact(shared: Shared, Json(picks): Json<Picks>) -> Response {
    answer(shared, move |session| Ok(json!(contacts::mark(session, &picks)?).into())).await
}

async fn change_contact(shared: Shared, Path(id): Path<u64>, Json(change): Json<Change>) -> Response {
    answer(shared, move |session| contacts::change(session, id, change).map(|()| Value::Null.into())).await
}

async fn remove_contact(shared: Shared, Path(id): Path<u64>) -> Response {
    answer(shared, move |session| contacts::remove(session, id).map(|()| Value::Null.into())).await
}

async fn contact_source(shared: Shared, Path(id): Path<u64>) -> Response {
    answer(shared, move |session| {
        let source = contacts::source(session, &session.contacts.get(id)?)?;
        Ok(json!(source.map(|source| json!({ "line": source.line, "row": source.row }))).into())
    })
    .await
}

async fn contact_picture(shared: Shared, Path(id): Path<u64>) -> Response {
    answer(shared, move |session| {
        let picture = contacts::picture(session, &session.contacts.get(id)?)?;
        Ok(Reply("image/png", picture.ok_or_else(|| no_such("ping in the files that are open"))?))
    })
    .await
}

async fn contacts_csv(shared: Shared) -> Response {
    answer(shared, |session| Ok(Reply("text/csv; charset=utf-8", contacts::csv(session)?.into()))).await
}

async fn contacts_report(shared: Shared) -> Response {
    answer(shared, |session| Ok(Reply(HTML, contacts::report(session)?.into()))).await
}

async fn contacts_kml(shared: Shared) -> Response {
    answer(shared, |session| Ok(Reply("application/vnd.google-earth.kml+xml", contacts::kml(session)?))).await
}

async fn contacts_gpx(shared: Shared) -> Response {
    answer(shared, |session| Ok(Reply("application/gpx+xml", contacts::gpx(session)?.into()))).await
}

/// A contact as the file has it, which [`restore_contact`] takes.
async fn contact(shared: Shared, Path(id): Path<u64>) -> Response {
    answer(shared, move |session| Ok(json!(session.contacts.get(id)?).into())).await
}

async fn restore_contact(shared: Shared, Json(earlier): Json<Contact>) -> Response {
    answer(shared, move |session| contacts::put_back(session, earlier).map(|()| Value::Null.into())).await
}

async fn move_contact(shared: Shared, Path(id): Path<u64>, Json(picks): Json<Picks>) -> Response {
    answer(shared, move |session| contacts::relocate(session, id, &picks).map(|()| Value::Null.into())).await
}

async fn slice(shared: Shared, Json(strip): Json<Strip>) -> Response {
    answer(shared, move |session| {
        let _first = session.progress.give_way();
        Ok(Reply(BYTES, strip.slice(session)?))
    })
    .await
}

async fn add_edits(shared: Shared, Json(decision): Json<Decision>) -> Response {
    answer(shared, move |session| Ok(Value::from(editing::add(session, decision)?).into())).await
}

async fn undo_edits(shared: Shared, Json(text): Json<String>) -> Response {
    answer(shared, move |session| editing::take_back(session, &text).map(|()| Value::Null.into())).await
}

async fn redo_edits(shared: Shared, Json(text): Json<String>) -> Response {
    answer(shared, move |session| editing::repeat(session, &text).map(|()| Value::Null.into())).await
}

async fn set_line(shared: Shared, Path(line): Path<usize>, Json(setting): Json<Setting>) -> Response {
    answer(shared, move |session| editing::set(session, line, setting).map(|()| Value::Null.into())).await
}
