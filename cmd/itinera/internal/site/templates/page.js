(() => {
  const key = "itinera-hide-code", box = document.getElementById("fold-code");
  // Firefox gives each local file its own storage, but shares their cookies.
  const cookie = () => document.cookie.match(key + "=(true|false)")?.[1];
  const recall = () => {
    try { box.checked = (cookie() ?? localStorage.getItem(key)) === "true"; } catch { /* storage is forbidden */ }
  };
  const remember = () => {
    try {
      if (location.protocol === "file:") document.cookie = key + "=" + box.checked + "; path=/; max-age=31536000";
      localStorage.setItem(key, box.checked);
    } catch { /* storage is forbidden */ }
  };
  // A style hides the code until now. From here on, a cell can be opened by itself.
  const fold = () => {
    for (const cell of document.querySelectorAll(".source")) cell.open = !box.checked;
    document.body.classList.add("folding");
  };
  recall();
  box.addEventListener("change", () => { remember(); fold(); });
  addEventListener("DOMContentLoaded", fold);
  addEventListener("pageshow", event => { if (event.persisted) { recall(); fold(); } });

  const contents = document.querySelector(".contents details");
  if (contents && matchMedia("(max-width: 60rem)").matches) contents.open = false;
})();
