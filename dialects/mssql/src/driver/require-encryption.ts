import { QuernError } from '@quern/core/extend'
import type { Link } from './driver-api.js'

/** Stops a login that was to be encrypted and is not. The driver goes on in clear text if the server offers no TLS. */
export function requireEncryption(link: Link): void {
  const send = link.sendLogin7Packet
  link.sendLogin7Packet = (): void => {
    if (link.config.options.encrypt === true && !link.messageIo.tlsNegotiationComplete) {
      const message = 'The server offers no encryption, so the login was not sent. To go without, set Encrypt=false.'
      throw new QuernError('CONNECTION', message)
    }
    send.call(link)
  }
}
