import { bitmapLength, concat, listVector, nullVector, structVector, type Vector, WimbleError } from '@wimble/vector';
import type { GroupContext } from './chunk-reader.ts';
import type { Column } from './column.ts';
import { NestedLeaf, type Stripe } from './nested-leaf.ts';
import { spreadRows } from './rows.ts';
import { type Leaf, leavesOf, type Node } from './schema.ts';

/** Which levels start a row of a vector: those that repeat no deeper than `repeats`, and reach `defined`. */
interface Slots {
  readonly repeats: number;
  readonly defined: number;
}

/** A struct, list or map, put together from its leaves' levels. Its `prepare` reads exactly the rows asked for. */
export class NestedColumn implements Column {
  readonly #node: Node;
  readonly #context: GroupContext;
  readonly #leaves: readonly (readonly [Leaf, NestedLeaf])[];
  readonly #stripes = new Map<Leaf, Stripe>();

  constructor(node: Node, context: GroupContext) {
    this.#node = node;
    this.#context = context;
    this.#leaves = leavesOf(node).map((leaf) => [leaf, new NestedLeaf(leaf, context)]);
  }

  async prepare(rows: number): Promise<number> {
    for (const [leaf, reader] of this.#leaves) this.#stripes.set(leaf, await reader.read(rows));
    return rows;
  }

  read(rows: number, picks?: Int32Array): Vector {
    const vector = this.#assemble(this.#node, { repeats: 0, defined: 0 }, rows);
    return picks ? concat([{ vector, rows: picks }], this.#context.scratch) : vector;
  }

  skip(): void {
    this.#stripes.clear();
  }

  #assemble(node: Node, slots: Slots, length: number): Vector {
    const { scratch } = this.#context;
    const leaf = firstLeaf(node);
    const stripe = this.#stripes.get(leaf) as Stripe;
    const { kernels } = scratch.arena;
    const entries = stripe.definitions.length;
    const validity = scratch.bytes(bitmapLength(entries));
    const levels = [...this.#levelsOf(leaf), slots.repeats, slots.defined] as const;
    const allValues = leaf.repeats === slots.repeats && stripe.values.length === entries;
    const found = allValues ? entries : kernels.markSlots(...levels, node.defined, validity.byteOffset);
    if (found !== length) throw this.#disagreement(leaf);
    const valid = allValues ? length : kernels.countBits(validity.byteOffset, 0, length);
    const nulls = valid === length ? null : validity.subarray(0, bitmapLength(length));
    switch (node.kind) {
      case 'leaf':
        if (node.type.kind === 'null') return nullVector(node.type, length);
        return nulls ? spreadRows(stripe.values, nulls, length, scratch) : stripe.values;
      case 'struct': {
        for (const sibling of node.members.slice(1).map((member) => firstLeaf(member.node))) {
          if (!kernels.sameLevels(...this.#levelsOf(leaf), ...this.#levelsOf(sibling), slots.repeats, node.defined))
            throw this.#disagreement(sibling);
        }
        const members = node.members.map((member) => this.#assemble(member.node, slots, length));
        return structVector(length, members, nulls);
      }
      case 'list':
      case 'map': {
        const offsets = scratch.int32(length + 1);
        kernels.listOffsets(...levels, node.repeats, node.defined, offsets.byteOffset);
        const inside = { repeats: node.repeats, defined: node.defined + 1 };
        return listVector(offsets, this.#assemble(node.element, inside, offsets[length]), nulls);
      }
    }
  }

  #levelsOf(leaf: Leaf): [repetitions: number, definitions: number, count: number] {
    const { repetitions, definitions } = this.#stripes.get(leaf) as Stripe;
    return [repetitions.byteOffset, definitions.byteOffset, definitions.length];
  }

  #disagreement(leaf: Leaf): WimbleError {
    const reason = `cannot read Parquet column \`${leaf.path}\`: its levels disagree with those of its neighbours`;
    return new WimbleError('DATA_READ', reason, { place: { file: this.#context.source.name } });
  }
}

function firstLeaf(node: Node): Leaf {
  return node.kind === 'leaf' ? node : firstLeaf(node.kind === 'struct' ? node.members[0].node : node.element);
}
