// Sends a slider's moves to its cell, as GoNB's "comm" messages. It needs nothing
// else on the page, so it works again when a reloaded page shows the slider anew.
(id, kernel) => {
  const box = document.getElementById(id);
  if (!box) return;
  const [slider, button, note] = ["input", "button", "small"].map(tag => box.querySelector(tag));
  const done = -1;
  let socket, comm, waiting = null; // the newest position that is not yet sent

  const uuid = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
  const post = (type, content) => socket.send(JSON.stringify({
    header: { msg_id: uuid(), msg_type: type, session: id, username: "", version: "5.3" },
    parent_header: {}, metadata: {}, channel: "shell", content,
  }));
  // GoNB hears only the comm that was opened last, so each move opens one.
  const open = () => post("comm_open", { comm_id: (comm = uuid()), target_name: "gonb_comm", kernel_id: kernel, data: {} });

  function connect() {
    const config = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
    const url = new URL(`${config.baseUrl ?? "/"}api/kernels/${kernel}/channels?session_id=${uuid()}`, location.href);
    socket = new WebSocket(url.href.replace(/^http/, "ws"));
    socket.onopen = open;
    socket.onclose = () => {
      socket = waiting = null;
      note.textContent = "The kernel did not answer. Move the slider again, or run the cell again.";
    };
    socket.onmessage = event => {
      if (!box.isConnected && waiting === null) return socket.close();
      const { content } = JSON.parse(event.data);
      if (content.comm_id !== comm || content.data?.address !== "#comm_open_ack" || waiting === null) return;
      post("comm_msg", { comm_id: comm, data: { address: id, value: waiting } });
      waiting = null;
    };
  }

  function send(position) {
    // A notebook that was saved while the slider was live still shows it.
    const prompt = box.closest(".jp-Cell")?.querySelector(".jp-InputPrompt");
    if (prompt && !prompt.textContent.includes("*")) {
      note.textContent = "The cell has ended. Run it again to use the slider.";
      return;
    }
    const idle = waiting === null;
    waiting = position;
    if (!socket) connect();
    else if (idle) open();
  }

  function show() {
    const { lower, upper, step } = box.dataset;
    const value = Number(Math.min(+lower + slider.valueAsNumber * step, +upper).toPrecision(10));
    box.querySelector("output").value = slider.ariaValueText = String(value);
  }

  slider.oninput = () => {
    show();
    localStorage.setItem(id, slider.value);
    send(slider.valueAsNumber);
  };
  slider.onkeydown = event => { // in JupyterLab, the arrow keys do not move it by themselves
    const steps = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 }[event.key];
    if (!steps) return;
    event.preventDefault();
    event.stopPropagation();
    slider.stepUp(steps);
    slider.oninput();
  };
  button.onclick = () => send(done);
  if (localStorage.getItem(id) !== null) {
    slider.value = localStorage.getItem(id);
    show();
  }
}
