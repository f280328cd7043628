// Until this succeeds the page shows its short static list, as it does where scripts are blocked.

loadRun().then((run) => {
  startWorklist(run);
  byId("static-list").remove();
  byId("filters").hidden = byId("live-list").hidden = false;
  plantPlots(byId("plots"), run.meta.plots);
});
