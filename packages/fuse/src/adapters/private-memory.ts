import type { CoreLinker } from '../core-linker.js';
import type { CoreItem } from '../plan.js';

/** The memory for handle tables and the host's buffer, which no guest can reach. It exists only once it is asked for. */
export class PrivateMemory {
  private readonly linker: CoreLinker;
  private readonly pageSize: number;
  private made: CoreItem | undefined;
  /** Address zero is left unused, so that it can mean "none". */
  private size = 8;

  constructor(linker: CoreLinker, pageSize: number) {
    this.linker = linker;
    this.pageSize = pageSize;
  }

  get item(): CoreItem {
    this.made ??= this.linker.add('memory', { min: 0, pageSize: this.pageSize });
    return this.made;
  }

  /** The address of some zeroed bytes, aligned for any type. */
  reserve(bytes: number): number {
    const { pageSize, size: address } = this;
    this.size += Math.ceil(bytes / 8) * 8;
    const pages = Math.ceil(this.size / pageSize);
    this.linker.draft.memories[this.item.index] = { name: 'ingot/private', min: pages, max: pages, pageSize };
    return address;
  }
}
