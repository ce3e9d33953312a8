// The service worker. It keeps the files of one build together, so that the page never meets another build's engine.

/** The build fills these in. */
declare const FILES: string[];
declare const BUILD: string;

interface Lasting extends Event {
  waitUntil: (work: Promise<unknown>) => void;
}

interface Fetching extends Event {
  request: Request;
  respondWith: (response: Promise<Response>) => void;
}

// Other sites can have the same origin.
const family = `cobegin ${location.pathname} `;
const own = family + BUILD;

addEventListener("install", (event) => {
  const requests = FILES.map((file) => new Request(file, { cache: "no-cache" }));
  (event as Lasting).waitUntil(caches.open(own).then((cache) => cache.addAll(requests)));
});

addEventListener("activate", (event) => {
  const older = caches.keys().then((names) => names.filter((name) => name.startsWith(family) && name !== own));
  (event as Lasting).waitUntil(older.then((names) => Promise.all(names.map((name) => caches.delete(name)))));
});

addEventListener("fetch", (event) => {
  const { request } = event as Fetching;
  const kept = caches.match(request, { cacheName: own, ignoreSearch: true });
  (event as Fetching).respondWith(kept.then((response) => response ?? fetch(request)));
});

export {};
