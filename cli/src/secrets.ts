import type { Host, Stream } from './command.js'

const PASSWORD = /:\/\/[^:/@\s]*:(.+)@|\b(?:\w*password|pwd)\s*=\s*("[^"]*"|'[^']*'|\{[^}]*\}|[^;&\s]+)/gi

/** Keeps passwords out of the output, should an argument be repeated in a message. */
export class Secrets {
  readonly #known = new Set<string>()

  constructor(texts: readonly string[]) {
    this.add(texts)
  }

  /** Learns the passwords in these URLs and connection strings. */
  add(texts: readonly string[]): void {
    for (const text of texts) for (const [whole] of text.matchAll(PASSWORD)) this.#known.add(whole)
  }

  hideIn(host: Host): Host {
    const hiding = (stream: Stream): Stream => ({
      isTTY: stream.isTTY,
      write: (text) => stream.write([...this.#known].reduce((rest, secret) => rest.replaceAll(secret, '…'), text)),
    })
    return { ...host, stdout: hiding(host.stdout), stderr: hiding(host.stderr) }
  }
}
