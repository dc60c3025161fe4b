import { compareBytes } from "../../runtime/buffers.js";
import { type ByteRange, countLeading, rangeFrom } from "../store/ranges.js";

/** A set of keys that is made of ranges. Those that touch are joined. */
export class RangeSet {
  /** In ascending order: where a range starts, where it ends, where the next starts, and so on. */
  private readonly edges: Uint8Array[] = [];

  add({ gte, lt }: ByteRange): void {
    const [first, last] = [this.countBelow(gte), this.countUpTo(lt)];
    this.edges.splice(first, last - first, ...(first % 2 === 0 ? [gte] : []), ...(last % 2 === 0 ? [lt] : []));
  }

  /** The part of a range that a scan meets first, as far as that lies wholly in the set or wholly outside it. */
  leadingPart(range: ByteRange, reverse: boolean): { part: ByteRange; isInSet: boolean } {
    const passed = reverse ? this.countBelow(range.lt) : this.countUpTo(range.gte);
    const edge = this.edges[reverse ? passed - 1 : passed];
    return { part: edge ? rangeFrom(range, edge, !reverse) : range, isInSet: passed % 2 === 1 };
  }

  private countBelow(key: Uint8Array): number {
    return countLeading(this.edges.length, (at) => compareBytes(this.edges[at]!, key) < 0);
  }

  private countUpTo(key: Uint8Array): number {
    return countLeading(this.edges.length, (at) => compareBytes(this.edges[at]!, key) <= 0);
  }
}
