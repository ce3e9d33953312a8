// The controls in English and Spanish. An element with `data-word` shows that word.

const WORDS = {
  examples: ["Examples", "Ejemplos"],
  program: ["Program", "Programa"],
  report: ["Report", "Informe"],
  run: ["Run", "Ejecutar"],
  race: ["Race", "Carreras"],
  verify: ["Verify", "Verificar"],
  step: ["Step by hand", "Paso a paso"],
  prove: ["Prove", "Demostrar"],
  graph: ["Graph", "Grafo"],
  reading: ["Show how this was read", "Ver cómo se leyó"],
  stop: ["Stop", "Detener"],
  link: ["Copy link", "Copiar enlace"],
  theme: ["Light or dark", "Claro u oscuro"],
  language: ["Español", "English"],
  options: ["Options", "Opciones"],
  input: ["Input", "Entrada"],
  dialect: ["Notation", "Notación"],
  signal: ["Signals", "Señales"],
  semaphores: ["Semaphores", "Semáforos"],
  flags: ["More flags", "Más opciones"],
  asWritten: ["as written", "según el texto"],
  fix: ["Fix", "Corregir"],
  undo: ["Undo", "Deshacer"],
  restart: ["Start again", "Empezar de nuevo"],
  ask: ["Can it still go wrong from here?", "¿Aún puede fallar desde aquí?"],
  choose: ["Choose who takes the next step.", "Elige quién da el siguiente paso."],
  line: ["line", "línea"],
  more: ["Only the first ways of each process are offered.", "Solo se ofrecen las primeras opciones de cada proceso."],
  broken: ["You have broken it.", "Lo has hecho fallar."],
  finished: ["The program has finished.", "El programa ha terminado."],
  loading: ["Loading the compiler…", "Cargando el compilador…"],
  ready: ["Paste a program or pick an example. Ctrl+Enter verifies it.", "Pega un programa o elige un ejemplo. Ctrl+Intro lo verifica."],
  working: ["Working…", "Trabajando…"],
  states: ["states", "estados"],
  runs: ["runs", "ejecuciones"],
  stopped: ["Stopped, so the answer is unknown.", "Detenido, así que la respuesta es desconocida."],
  outdated: ["The report is about the program before this change.", "El informe es del programa anterior a este cambio."],
  copied: ["The link is copied.", "El enlace está copiado."],
  linked: ["The link is in the address bar.", "El enlace está en la barra de direcciones."],
  tooLarge: ["This is too large for a link.", "Esto es demasiado grande para un enlace."],
  damaged: ["This link is damaged, or comes from a later version.", "Este enlace está dañado o es de una versión posterior."],
  unsaved: ["This browser does not keep the draft.", "Este navegador no guarda el borrador."],
  failed: ["The compiler could not be started:", "No se pudo iniciar el compilador:"],
} as const;

export type Word = keyof typeof WORDS;

export function say(word: Word): string {
  return WORDS[word][document.documentElement.lang === "es" ? 1 : 0];
}

export function worded(word: Word): HTMLElement {
  const span = document.createElement("span");
  span.dataset.word = word;
  span.textContent = say(word);
  return span;
}

export function speak(language: string): void {
  document.documentElement.lang = language;
  for (const it of document.querySelectorAll<HTMLElement>("[data-word]")) it.textContent = say(it.dataset.word as Word);
  for (const it of document.querySelectorAll<HTMLElement>("[data-label]")) it.ariaLabel = say(it.dataset.label as Word);
}
