/** What passes between the page, its worker and the Rust in `src/`. */

export const WIDTH = 640;
export const HEIGHT = 480;

export type Pair<T> = [T, T];
export type Triple = [number, number, number];
export type Point = Pair<number>;

/** `Controls` of `src/controls.rs` has the meanings. */
export interface Controls {
  models: Pair<string>;
  shininess: number | null;
  factor: number;
  roughness: number | null;
  strengths: Triple | null;
  orbit: Pair<number>;
  light: Triple;
  formula: { diffuse: string; specular: string };
  view: "side" | "wipe" | "difference";
  line: "column" | "row";
}

export interface NamedBytes {
  name: string;
  bytes: Uint8Array;
}

export interface Description {
  models: string[];
  warnings: string[];
  strengths: Triple;
}

export interface Fault {
  term: "diffuse" | "specular";
  message: string;
  help: string | null;
  /** The text before the fault, in it, and after it. */
  parts: [string, string, string];
}

export interface Profile {
  isRow: boolean;
  index: number;
  levels: Pair<Float32Array>;
}

export interface Drawn {
  labels: Pair<string>;
  shininess: number;
  roughness: number;
  marker: Point | null;
  fault: Fault | null;
  /** RGBA of both sides, and of the heat map if that is in view. */
  pixels: Uint8Array[];
  profile: Profile;
}

export interface Lobes {
  lights: { incidence: number; diffuse: Point[]; specular: Point[]; share: number }[];
  rings: { value: string; radius: number }[];
  isReciprocal: boolean;
}

export interface Measured {
  difference: { rmse: number; psnr: number | null; ssim: number; largest: number };
  profile: Profile;
  /** Null if they are as they were. */
  lobes: Pair<Lobes> | null;
}

/** What the worker does. */
export interface Calls {
  open(files: NamedBytes[]): Description;
  /** `spare` hands back the last `pixels`: new ones for each frame would keep the garbage collector busy. */
  draw(controls: Controls, spare: Uint8Array[]): Drawn;
  measure(): Measured;
  bestFactor(): number;
  sceneFile(): string;
  heatScale(count: number): Uint8Array;
}

export interface Request {
  name: keyof Calls;
  parameters: unknown[];
}

/** After a fatal error the module's memory cannot be trusted. */
export type Reply = { result: unknown } | { error: string; isFatal: boolean };
