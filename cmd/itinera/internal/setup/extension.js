// An extension of JupyterLab, which offers the starter notebook in the launcher
// and reconnects a reloaded page to the cell that is running. It is written as
// the container that JupyterLab's bundler would make, so it needs no build.
(() => {
  const starter = "docs/starter.ipynb";

  async function offerStarter(app, launcher, { notebookIcon }) {
    const contents = app.serviceManager.contents;
    try {
      await contents.get(starter, { content: false });
    } catch {
      return; // the workspace is older than the starter, or its user has removed it
    }
    app.commands.addCommand("itinera:starter", {
      label: "Starter notebook",
      caption: "A new notebook with a few cells to change",
      icon: notebookIcon,
      execute: async ({ cwd }) => {
        const { path } = await contents.copy(starter, cwd ?? ""); // under a name that is free
        return app.commands.execute("docmanager:open", { path });
      },
    });
    launcher.add({ command: "itinera:starter", category: "Itinera", categoryRank: -1 });
  }

  // The kernel names its running cell to each page that connects. A request marked
  // itinera_resume runs nothing, and gets that cell's outputs from the first on.
  async function resume(panel, { CodeCell }) {
    await Promise.all([panel.context.ready, panel.sessionContext.ready]);
    const running = (await panel.sessionContext.session?.kernel?.info)?.itinera_running;
    if (!running) return;
    const cells = () => panel.content.widgets.filter(cell => cell.model.type === "code");
    const find = () => cells().find(cell => cell.model.id === running.id) ??
      cells().find(cell => cell.model.sharedModel.getSource() === running.code);
    if (!find()) { // the cell was never saved
      panel.model.sharedModel.addCell({ cell_type: "code", source: running.code, metadata: { trusted: true } });
    }
    const cell = find();
    if (!cell.model.sharedModel.getSource().trim()) cell.model.sharedModel.setSource(running.code);
    await CodeCell.execute(cell, panel.sessionContext, { itinera_resume: running.request });
  }

  let shared;
  const load = async name => (await Object.values(shared["@jupyterlab/" + name])[0].get())();

  (window._JUPYTERLAB ??= {}).itinera = {
    init: scope => { shared = scope; },
    get: async () => {
      const [launcher, notebook, cells, ui] = await Promise.all(["launcher", "notebook", "cells", "ui-components"].map(load));
      return () => ({
        id: "itinera:plugin",
        autoStart: true,
        requires: [notebook.INotebookTracker],
        optional: [launcher.ILauncher],
        activate: (app, notebooks, launcher) => {
          if (launcher) offerStarter(app, launcher, ui);
          notebooks.forEach(panel => resume(panel, cells));
          notebooks.widgetAdded.connect((_, panel) => resume(panel, cells));
        },
      });
    },
  };
})();
