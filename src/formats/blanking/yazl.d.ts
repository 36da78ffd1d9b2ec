/** The part of yazl that is used. */
declare module 'yazl' {
  export class ZipFile {
    readonly outputStream: NodeJS.ReadableStream;
    addFile(path: string, name: string, options: { mtime: Date; compress: boolean }): void;
    addBuffer(bytes: Buffer, name: string, options: { mtime: Date; compress: boolean; forceDosTimestamp: true }): void;
    on(event: 'error', listener: (error: Error) => void): void;
    end(): void;
  }
}
