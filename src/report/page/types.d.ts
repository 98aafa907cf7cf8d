// What data.rs writes. A file or an edge is its index in the tangle's list.

type Rectangle = { x: number; y: number; width: number; height: number };
type Code = { site: string; text: string };
type Hazard = { message: string; who: string; file: number | null; edges: number[]; code: Code; way: string[] };
type Hub = { title: string; frees: number; file: number; edges: number[] };
type Step = { title: string; paths: string[]; edges: number[] };
type Diff = { path: string; isNew: boolean; lines: string[] };
type Way = { name: string; merits: string; risks: string[]; steps: Step[]; diffs: Diff[] };

type Tangle = {
  verdict: 'broken' | 'fragile' | 'harmless';
  headline: string;
  folder: string | null;
  folders: { name: string; at: Rectangle }[];
  files: { path: string; at: Rectangle }[];
  edges: { from: number; to: number; code: Code }[];
  hazards: Hazard[];
  hubs: Hub[];
  options: Way[];
  refusals: string[];
};
