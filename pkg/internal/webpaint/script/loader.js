// Loads ECharts from the nearest place, once a page.

const LIBRARIES = {
  "echarts": ["5.6.0", "sha384-pPi0zxBAoDu6+JXW/C68UZLvBUUtU+7zonhif43rqj7pxsGyqyqzcian2Rj37Rss"],
  "echarts-gl": ["2.1.0", "sha384-RSPZ3vSNVFJnUBsUVMnD0qizvywfxO1bcpIeS9dg5sseJ+Daf08BIyMCZMX+rmLl"],
};

// Both ways of running a library hide require.js, with which it would
// register instead of setting window.echarts.
async function runFetched(url, integrity) {
  const response = await fetch(url, { integrity, signal: AbortSignal.timeout(60000) });
  if (!response.ok) throw new Error(response.statusText);
  new Function("define", "module", "exports", await response.text()).call(window);
}

// A page may not fetch a file:// address, but may name it in a script element.
function runFile(url) {
  const amd = window.define?.amd;
  if (amd) window.define.amd = undefined;
  return new Promise((resolve, reject) => {
    document.head.append(Object.assign(document.createElement("script"), { src: url, onload: resolve, onerror: reject }));
  }).finally(() => {
    if (amd) window.define.amd = amd;
  });
}

async function loadFromNearest(name) {
  const [version, integrity] = LIBRARIES[name];
  const file = `dist/${name}.min.js`;
  const jupyter = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}").baseUrl;
  const folder = base => base.replace(/([^/])$/, "$1/");
  const places = [
    typeof window.itineraAssets === "string" && [`${folder(window.itineraAssets)}${name}/${file}`],
    jupyter && [`${folder(jupyter)}static/${name}/${file}`],
    [`https://cdn.jsdelivr.net/npm/${name}@${version}/${file}`, integrity],
  ];
  for (const [address, hash] of places.filter(Boolean)) {
    const url = new URL(address, document.baseURI);
    try {
      return await (url.protocol === "file:" ? runFile(url) : runFetched(url, hash));
    } catch {
      // The next place may have it.
    }
  }
  throw new Error(`${name} could not be loaded`);
}

function load(name) {
  const loading = window.itineraLibraries ??= {};
  return loading[name] ??= loadFromNearest(name).catch(error => {
    delete loading[name];
    throw error;
  });
}
