// The connection to web_node. It confirms each packet once that is shown, and reconnects by itself.

const RETRY_MS = 1000;
const SILENCE_MS = 6000; // the node reports every second

export class Link {
  constructor(onPacket, onState) {
    Object.assign(this, { onPacket, onState });
    this.connect();
    setInterval(() => performance.now() - this.heard > SILENCE_MS && this.drop(""), RETRY_MS);
  }

  connect() {
    const address = new URL(`ws${location.search}`, location.href); // also under a proxy's sub-path
    const socket = new WebSocket(address.href.replace("http", "ws"));
    socket.binaryType = "arraybuffer";
    socket.onopen = () => this.onState(true, "");
    socket.onclose = (event) => this.drop(event.reason);
    let shown = Promise.resolve();
    socket.onmessage = ({ data }) => {
      this.heard = performance.now();
      shown = shown
        .then(() => this.unpack(data))
        .catch(console.error)
        .then(() => socket.readyState === WebSocket.OPEN && socket.send("next"));
    };
    Object.assign(this, { socket, heard: performance.now() });
  }

  drop(reason) {
    this.socket.onopen = this.socket.onclose = this.socket.onmessage = null;
    this.socket.close();
    this.heard = Infinity;
    this.onState(false, reason);
    setTimeout(() => this.connect(), RETRY_MS);
  }

  async unpack(data) {
    const end = 4 + new DataView(data).getUint32(0);
    const head = JSON.parse(new TextDecoder().decode(data.slice(4, end)));
    const hasImage = end < data.byteLength;
    this.onPacket(head, hasImage ? await createImageBitmap(new Blob([data.slice(end)])) : null);
  }

  // Tells whether the order went out.
  send(order) {
    const isOpen = this.socket.readyState === WebSocket.OPEN;
    if (isOpen) this.socket.send(JSON.stringify(order));
    return isOpen;
  }
}
