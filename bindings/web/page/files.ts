/** Files in and out: dropped, chosen, saved and copied. Nothing leaves the browser. */

import { element, say, sayFailure } from "./dom.js";
import type { NamedBytes } from "./protocol.js";

/** A module can address 4 GB, and a model takes several times the size of its file. */
const MOST_BYTES = 500e6;

type Found = [name: string, file: File];

async function below(entry: FileSystemEntry): Promise<Found[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [[entry.fullPath.slice(1), file]];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Found[] = [];
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return found;
    for (const it of entries.filter(({ name }) => !name.startsWith("."))) found.push(...(await below(it)));
  }
}

async function dropped(transfer: DataTransfer): Promise<Found[]> {
  const items = [...transfer.items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? below(entry) : Promise.resolve<Found[]>(file ? [[file.name, file]] : []);
  });
  return (await Promise.all(items)).flat();
}

function read(found: Found[]): Promise<NamedBytes[]> {
  if (found.reduce((sum, [, file]) => sum + file.size, 0) > MOST_BYTES) {
    throw new Error(`Those files come to more than ${MOST_BYTES / 1e6} MB, which is too much for a browser.`);
  }
  return Promise.all(found.map(async ([name, file]) => ({ name, bytes: new Uint8Array(await file.arrayBuffer()) })));
}

export function listenToFiles(open: (files: NamedBytes[]) => Promise<void>): void {
  const take = (found: Promise<Found[]>): void => void found.then(read).then(open).catch(sayFailure);
  const chooser = element("chooser", HTMLInputElement);
  element("open", HTMLElement).addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => {
    const found = [...(chooser.files ?? [])].map((file): Found => [file.name, file]);
    if (found.length > 0) take(Promise.resolve(found));
    chooser.value = "";
  });
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("is-dropping", type === "dragover");
      if (type === "drop") take(dropped(event.dataTransfer));
    });
  }
}

export function savePng(name: string, png: Blob): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(png);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Where the browser refuses, the text is shown to be copied by hand. */
export async function copy(text: string, confirmation: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    say(confirmation);
  } catch {
    say(text);
  }
}
