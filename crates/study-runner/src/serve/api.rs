//! What the page can ask for. `assets/api.js` has the same types.

use std::{
    collections::VecDeque,
    hash::{BuildHasher, RandomState},
    io,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use axum::{
    Json, Router,
    body::Bytes,
    extract::{DefaultBodyLimit, FromRef, Path, State},
    http::{StatusCode, header},
    response::IntoResponse,
    routing::{get, post},
};
use serde::Deserialize;
use serde_json::{Value, json};
use study_engine::{
    Problems, Simulation, Source, Study, limits,
    preview::{self, Outline, Parameter, Shape},
};

use super::{
    desk::{Desk, Seat},
    downloads,
    forecast::Forecast,
    refusal::{Answer, Mistake, Refusal},
    run::{Run, Status},
    sources::{Columns, Shipped, Sources, Upload},
    store,
};
use crate::shipped;

const UPLOAD_BYTES: usize = 32 << 20;

/// The latest so many uploads are kept, as each of the browser's tabs may have one.
const UPLOADS: usize = 4;

const GONE: &str =
    "the app no longer holds this run, as it has been restarted or has run another since; run it again";

#[derive(Clone)]
struct App {
    desk: Arc<Desk>,
    held: Arc<Mutex<Held>>,
}

#[derive(Default)]
struct Held {
    uploads: VecDeque<Arc<Upload>>,
    /// The latest run. The next one takes its place once it has ended.
    run: Option<Arc<Run>>,
}

/// A scenario as the page has it.
#[derive(Deserialize)]
struct Draft {
    scenario: String,
    /// The id of the upload that it may read.
    upload: Option<String>,
    /// The name of the shipped file that it may read, which may be empty. By default it may read any.
    shipped: Option<String>,
}

impl FromRef<App> for Arc<Desk> {
    fn from_ref(app: &App) -> Self {
        Arc::clone(&app.desk)
    }
}

impl App {
    fn held(&self) -> MutexGuard<'_, Held> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(&self, id: &str) -> Answer<Arc<Run>> {
        let gone = || Refusal::new(StatusCode::NOT_FOUND, GONE);
        self.held().run.clone().filter(|run| run.id == id).ok_or_else(gone)
    }

    /// What `read` makes of a draft, or its mistakes.
    async fn read<T: Send + 'static>(
        &self,
        seat: Seat,
        draft: Draft,
        read: impl FnOnce(&Source, Sources) -> Result<T, Problems> + Send + 'static,
    ) -> Answer<T> {
        let upload =
            self.held().uploads.iter().find(|known| Some(&known.id) == draft.upload.as_ref()).cloned();
        let is_lost = draft.upload.is_some() && upload.is_none();
        let shipped = match draft.shipped {
            Some(name) => Shipped::Only(name),
            None if is_lost => Shipped::None,
            None => Shipped::All,
        };

        let source = Source::new("scenario.toml", &draft.scenario);
        let work = move || {
            read(&source, Sources { upload, shipped }).map_err(|problems| {
                let mut refusal = Refusal::of(&problems, &source);
                refusal.lost_upload = is_lost;
                refusal
            })
        };
        seat.work(work).await
    }
}

/// A name that another user of this computer cannot guess: each `RandomState` has secret keys.
fn new_id() -> String {
    format!("{:016x}{:016x}", RandomState::new().hash_one(0), RandomState::new().hash_one(1))
}

fn load(source: &Source, sources: Sources) -> Result<Study, Problems> {
    Study::load(source, &[], &sources)
}

fn load_if_it_fits(source: &Source, sources: Sources) -> Result<Study, Problems> {
    let study = load(source, sources)?;
    store::check_room(&study)?;
    Ok(study)
}

fn load_to_run(source: &Source, sources: Sources) -> Result<Study, Problems> {
    let study = load(source, sources)?;
    crate::memory::shortage(&study).map_or(Ok(study), |problem| Err(problem.into()))
}

pub fn routes() -> io::Result<Router> {
    let routes = Router::new()
        .route("/api/catalogue", get(catalogue))
        .route("/api/family", post(family))
        .route("/api/shape", post(shape))
        .route("/api/check", post(check))
        .route("/api/forecast", post(forecast))
        .route("/api/text", post(text).layer(DefaultBodyLimit::max(2 * limits::SCENARIO_BYTES)))
        .route("/api/uploads/{name}", post(upload).layer(DefaultBodyLimit::max(UPLOAD_BYTES)))
        .route("/api/columns", post(columns))
        .route("/api/runs", post(start))
        .route("/api/cancel", post(cancel))
        .route("/api/runs/{id}/since/{version}", get(status))
        .route("/api/runs/{id}/files/{name}", get(download))
        .layer(DefaultBodyLimit::max(limits::SCENARIO_BYTES));
    Ok(routes.with_state(App { desk: Arc::new(Desk::new()?), held: Arc::default() }))
}

/// An infinite end of a range becomes `null`.
fn outline(Outline { name, discrete, parameters }: &Outline) -> Value {
    let parameter =
        |p: &Parameter| json!({ "name": p.name, "lower": p.lower, "upper": p.upper, "whole": p.whole });
    json!({ "name": name, "discrete": discrete, "parameters": Vec::from_iter(parameters.iter().map(parameter)) })
}

async fn catalogue() -> Json<Value> {
    let study = |(name, text)| {
        let data = shipped::data_of(text).map(|(file, _)| file);
        json!({ "name": name, "title": shipped::text_of(text, "title"), "text": text, "data": data })
    };
    Json(json!({
        "families": Vec::from_iter(preview::families().iter().map(outline)),
        "studies": Vec::from_iter(shipped::studies().map(study)),
        "uploadBytes": UPLOAD_BYTES,
    }))
}

async fn family(State(app): State<App>, seat: Seat, Json(draft): Json<Draft>) -> Answer<Json<Value>> {
    Ok(Json(outline(&app.read(seat, draft, |source, _| preview::own_family(source)).await?)))
}

async fn shape(State(app): State<App>, seat: Seat, Json(draft): Json<Draft>) -> Answer<Json<Value>> {
    let Shape { discrete, points, top, mean, sd } =
        app.read(seat, draft, |source, _| preview::shape(source)).await?;
    Ok(Json(json!({ "discrete": discrete, "points": points, "top": top, "mean": mean, "sd": sd })))
}

async fn check(State(app): State<App>, seat: Seat, Json(draft): Json<Draft>) -> Answer<Json<Value>> {
    let study = app.read(seat, draft, load_if_it_fits).await?;
    let source = study.scenario().source();
    let fixed = study.simulation().filter(|simulation| !simulation.stops_at_precision());
    Ok(Json(json!({
        "cells": study.scenario().design().cells(),
        "methods": study.scenario().method_names().len(),
        "replications": fixed.map(Simulation::replications),
        "warnings": Mistake::all(&study.placed_cautions(), source),
        "notes": Mistake::all(&study.placed_notes(), source),
    })))
}

async fn forecast(State(app): State<App>, seat: Seat, Json(draft): Json<Draft>) -> Answer<Json<Forecast>> {
    // This thread is in no pool, so it is told the size of the one that runs have.
    let threads = rayon::current_num_threads();
    app.read(seat, draft, move |source, sources| Forecast::of(source, &sources, threads)).await.map(Json)
}

/// The text in the bytes of a scenario's file, as the command reads it.
async fn text(_seat: Seat, bytes: Bytes) -> Answer<Json<Value>> {
    let unreadable =
        |error: study_data::Error| Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, error.to_string());
    let (text, is_presumed) = study_data::decode_text(&bytes).map_err(unreadable)?;
    Ok(Json(json!({ "text": text, "presumed": is_presumed })))
}

async fn upload(State(app): State<App>, Path(name): Path<String>, _seat: Seat, bytes: Bytes) -> Json<Value> {
    let (id, mut held) = (new_id(), app.held());
    held.uploads.truncate(UPLOADS - 1);
    held.uploads.push_front(Arc::new(Upload { id: id.clone(), name, bytes }));
    Json(json!({ "id": id }))
}

async fn columns(State(app): State<App>, seat: Seat, Json(draft): Json<Draft>) -> Answer<Json<Columns>> {
    app.read(seat, draft, Columns::of).await.map(Json)
}

async fn start(State(app): State<App>, seat: Seat, Json(draft): Json<Draft>) -> Answer<Json<Status>> {
    let study = app.read(seat, draft, load_to_run).await?;
    let mut held = app.held();
    if held.run.as_ref().is_some_and(|run| run.is_running()) {
        return Err(Refusal::new(
            StatusCode::CONFLICT,
            "another study is running, and the app runs one at a time",
        ));
    }
    let run = held.run.insert(Run::start(new_id(), study).map_err(Refusal::fault)?);
    Ok(Json(run.status(0)))
}

/// It takes no id, so that a run whose page was closed can be stopped.
async fn cancel(State(app): State<App>) -> Json<()> {
    app.held().run.iter().for_each(|run| run.cancel());
    Json(())
}

async fn status(State(app): State<App>, Path((id, seen)): Path<(String, u32)>) -> Answer<Json<Status>> {
    Ok(Json(app.run(&id)?.status(seen)))
}

async fn download(
    State(app): State<App>,
    Path((id, name)): Path<(String, String)>,
    seat: Seat,
) -> Answer<impl IntoResponse> {
    let run = app.run(&id)?;
    let missing = || Refusal::new(StatusCode::NOT_FOUND, "the run has no file of that name");
    let outcome = run.outcome().ok_or_else(missing)?;
    let make =
        move || downloads::contents(&run, &outcome, &name).map_err(Refusal::fault)?.ok_or_else(missing);
    Ok(([(header::CONTENT_DISPOSITION, "attachment")], seat.work(make).await?))
}
