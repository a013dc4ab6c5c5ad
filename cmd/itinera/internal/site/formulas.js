// Typesets formulas as SVG. It runs in Node.js, with MathJax's folder as its
// argument. It reads a JSON list of {tex, display}, and writes {formulas, glyphs}:
// the HTML of each formula, and the styles and shapes that they share.
const formulas = JSON.parse(require("fs").readFileSync(0, "utf8"));

require(process.argv[1]).init({
  loader: { load: ["input/tex-full", "output/svg"] },
  // These would let a formula add links and styles to the page, or hide its errors.
  tex: { packages: { "[-]": ["html", "require", "autoload", "noerrors"] } },
  svg: { fontCache: "global" },
}).then(MathJax => {
  const { adaptor, output } = MathJax.startup;
  const typeset = formulas.map(({ tex, display }) => adaptor.outerHTML(MathJax.tex2svg(tex, { display })));
  const shapes = adaptor.outerHTML(output.fontCache.getCache());
  process.stdout.write(JSON.stringify({
    formulas: typeset,
    glyphs: `<style>${adaptor.textContent(MathJax.svgStylesheet())}</style><svg style="display:none">${shapes}</svg>`,
  }));
}).catch(error => {
  console.error(error.message);
  process.exitCode = 1;
});
