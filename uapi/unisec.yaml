# SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note
---
name: unisec
protocol: genetlink
uapi-header: unisec.h

doc: |
  End-to-end signatures for RSVP at the OIF UNI. Every operation acts on the
  network namespace of its socket.

definitions:
  - {name: names-max, type: const, value: 256}
  - {name: interfaces-max, type: const, value: 256}
  - {name: rules-max, type: const, value: 65536}
  - {name: learned-max, type: const, value: 4096}
  - {name: interface-name-max, type: const, value: 15}
  - {name: source-max, type: const, value: 4095}
  - {name: indexes-len, type: const, value: 32}
  - {name: agent-address-max, type: const, value: 108}
  - {name: role, type: enum, entries: [client, network]}
  - {name: signatures, type: enum, entries: [strip, allow]}
  - {name: incoming, type: enum, entries: [allow, verify, require, block]}
  - {name: outgoing, type: enum, entries: [plain, sign]}
  - {name: on-error, type: enum, entries: [discard, generic, specific, log]}
  - {name: network-teardown, type: enum, entries: [refuse, accept]}
  - name: error
    type: enum
    doc: The User Error Values of the IA.
    entries: [none, security-required, no-key, invalid-cert,
              unauthorized-signer, invalid-signature, content-error,
              unspecified-error]
  - name: kind
    type: enum
    doc: Each message ends in one pass or drop. The others count on the way.
    entries: [pass, drop, hold, note]
  - name: connection-state
    type: enum
    entries: [pending, up, releasing, closed, lapsed]

attribute-sets:
  - name: policy
    doc: A request must give all but the last.
    attributes:
      - {name: incoming, type: u8, enum: incoming}
      - {name: outgoing, type: u8, enum: outgoing}
      - {name: on-error, type: u8, enum: on-error}
      - {name: network-teardown, type: u8, enum: network-teardown}
      - name: s-types
        type: u32
        doc: Bit n accepts S-Type n. Only bits 3, 9, 10 and 11 may be set.
      - name: listed
        type: flag
        doc: The policy is meant for this name, and is not the default.
  - name: interface
    attributes:
      - {name: name, type: string, checks: {max-len: interface-name-max}}
      - name: signatures
        type: u8
        enum: signatures
        doc: For a network node. Absent means strip.
  - name: unisec
    name-prefix: unisec-a-
    attributes:
      - {name: pad, type: pad}
      - name: generation
        type: u64
        doc: Counts the namespace's configurations.
      - {name: role, type: u8, enum: role}
      - name: signatures
        type: u8
        enum: signatures
        doc: For a network node that lists no interface. Absent means strip.
      - name: local
        type: binary
        multi-attr: true
        checks: &tna {min-len: 4, max-len: 20}
        doc: A TNA of ours. Its length, 4, 16 or 20, gives its type.
      - name: interface
        type: nest
        nested-attributes: interface
        multi-attr: true
        doc: One to guard. With none, all but loopback are guarded.
      - name: policy
        type: nest
        nested-attributes: policy
        doc: A peer's policy, or the node's for unlisted names.
      - name: ask
        type: flag
        doc: Ask the agent about unlisted names.
      - name: source
        type: string
        checks: {max-len: source-max}
        doc: Where the configuration came from.
      - {name: peer, type: binary, checks: *tna, doc: The far end's TNA.}
      - name: indexes
        type: binary
        checks: {exact-len: indexes-len}
        doc: Bit n % 8 of byte n / 8 says that index n has a certificate.
      - name: learned
        type: flag
        doc: The name was asked about, and may be forgotten again.
      - {name: index, type: u8, doc: The Index of a Cert_Encoding.}
      - {name: s-type, type: u8, doc: The signature method.}
      - name: public-key
        type: binary
        checks: {min-len: 1, max-len: 404}
        doc: p, q, g and y, or x and y; each big-endian and of fixed width.
      - name: cert-hash
        type: binary
        checks: {exact-len: 20}
        doc: SHA-1 of the certificate.
      - name: expires
        type: s64
        doc: |
          Seconds since 1970. From then on a key is invalid, and an error is
          asked about again.
      - name: error
        type: u8
        enum: error
        checks: {min: 2, max: 4}
        doc: Why a certificate is refused, or the error of a counter.
      - name: id
        type: u64
        doc: Names a connection, or a message that waits for its signature.
      - {name: digest, type: binary, doc: The hash of a signature block.}
      - name: signature
        type: binary
        checks: {min-len: 1, max-len: 132}
        doc: r then s, of fixed width.
      - name: config-port
        type: u32
        doc: A second netlink port from which the agent may configure.
      - name: agent-address
        type: binary
        checks: {min-len: 1, max-len: agent-address-max}
        doc: Opaque to the kernel. It tells the CLI how to reach the agent.
      - {name: agent-pid, type: u32, doc: Present while an agent is attached.}
      - {name: peer-count, type: u32}
      - {name: connection-count, type: u32}
      - {name: held-count, type: u32}
      - name: last-timestamp
        type: s64
        doc: The peer's latest accepted one, in microseconds since 1970.
      - name: signature-count
        type: u64
        doc: The number of the peer's signatures that were accepted.
      - name: table-bytes
        type: u32
        doc: The size of the key's precomputed tables, or 0.
      - name: session
        type: binary
        doc: The SESSION's C-Type, then its body with reserved bytes zeroed.
      - {name: neighbour, type: binary, doc: An IP address.}
      - {name: call-id, type: binary, doc: The CALL_ID in the form of session.}
      - {name: state, type: u8, enum: connection-state}
      - {name: originator, type: flag, doc: This node sends the Path.}
      - {name: verified, type: flag, doc: A signature has verified.}
      - {name: signed, type: flag, doc: This node has signed a message.}
      - {name: idle, type: u32, doc: Seconds since the last message.}
      - name: credentials
        type: binary
        doc: The latest verified Security_Credentials sub-subobjects.
      - {name: counter, type: string}
      - {name: value, type: u64}
      - {name: kind, type: u8, enum: kind}
      - {name: meaning, type: string}
      - {name: detail, type: string, doc: A phrase that adds to the meaning.}
      - {name: class, type: u8, doc: The object that the detail is about.}
      - {name: message-type, type: u8, doc: 0 if it could not be read.}
      - {name: outgoing, type: flag}
      - {name: delivered, type: flag, doc: The message was not dropped.}
      - {name: version, type: string, doc: The module's version.}

operations:
  list:
    - name: status-get
      doc: Read the state. There is no generation while unisec is off.
      attribute-set: unisec
      flags: [admin-perm]
      do:
        reply:
          attributes: [version, agent-pid, agent-address, generation, role,
                       signatures, local, interface, policy, ask, source,
                       s-type, index, cert-hash, peer-count, connection-count,
                       held-count]
    - name: stats-get
      doc: Read every counter. Names are stable, and their order is not.
      attribute-set: unisec
      dump:
        reply:
          attributes: [counter, value, kind, error, meaning]
    - name: peer-get
      doc: Read every peer. A new configuration sets NLM_F_DUMP_INTR.
      attribute-set: unisec
      flags: [admin-perm]
      dump:
        reply:
          attributes: [peer, policy, indexes, learned, signature-count,
                       last-timestamp]
    - name: key-get
      doc: Read every decision on a certificate, as peer-get does.
      attribute-set: unisec
      flags: [admin-perm]
      dump:
        reply:
          attributes: [peer, index, expires, error, s-type, cert-hash,
                       table-bytes]
    - name: connection-get
      doc: Read the call table. What stays throughout is given exactly once.
      attribute-set: unisec
      flags: [admin-perm]
      dump:
        reply:
          attributes: [id, session, call-id, neighbour, local, peer, state,
                       idle, originator, verified, signed, credentials]
    - name: connection-del
      doc: Forget a connection.
      attribute-set: unisec
      flags: [admin-perm]
      do:
        request:
          attributes: [id]
    - name: config-begin
      doc: |
        Start to stage a configuration on this socket; role and policy are
        required. s-type, index and cert-hash together describe the node's own
        certificate. What is staged is discarded when the socket closes, or when
        a step that has passed attribute validation is refused. Do not commit
        after any refusal. While an agent is attached, only it may configure.
      attribute-set: unisec
      flags: [admin-perm]
      do:
        request:
          attributes: [role, signatures, local, interface, policy, ask, source,
                       s-type, index, cert-hash]
    - name: config-peer
      doc: Stage a peer.
      attribute-set: unisec
      flags: [admin-perm]
      do:
        request:
          attributes: [peer, policy, indexes, learned]
    - name: config-key
      doc: Stage a key of a staged peer, or an error in its place.
      attribute-set: unisec
      flags: [admin-perm]
      do:
        request:
          attributes: [peer, index, expires, error, s-type, cert-hash,
                       public-key]
    - name: config-commit
      doc: Put what is staged in force. Calls and replay state are kept.
      attribute-set: unisec
      flags: [admin-perm]
      do: {}
    - name: config-del
      doc: Switch unisec off, and forget all but the counters.
      attribute-set: unisec
      flags: [admin-perm]
      do: {}
    - name: agent-attach
      doc: Get the questions and events on this socket, until it closes.
      attribute-set: unisec
      flags: [admin-perm]
      do:
        request:
          attributes: [config-port, agent-address]
    - name: policy-answer
      doc: Answer policy-ask, with its generation.
      attribute-set: unisec
      flags: [admin-perm]
      do:
        request:
          attributes: [generation, peer, policy, indexes]
    - name: key-answer
      doc: Answer key-ask, with its generation. It replaces an earlier answer.
      attribute-set: unisec
      flags: [admin-perm]
      do:
        request:
          attributes: [generation, peer, index, expires, error, s-type,
                       cert-hash, public-key]
    - name: sign-answer
      doc: |
        Answer sign-ask, in the order of the questions. Without a signature the
        message is dropped.
      attribute-set: unisec
      flags: [admin-perm]
      do:
        request:
          attributes: [id, signature]
    - name: policy-ask
      doc: A message waits for the policy of a name.
      attribute-set: unisec
      event:
        attributes: [generation, peer]
    - name: key-ask
      doc: A message waits for a decision on a certificate.
      attribute-set: unisec
      event:
        attributes: [generation, peer, index]
    - name: sign-ask
      doc: A message waits for a signature under this certificate.
      attribute-set: unisec
      event:
        attributes: [id, s-type, index, cert-hash, digest]
    - name: event
      doc: |
        A message was dropped, or was delivered unverified against a policy that
        requires signatures. At most 20 are sent in a second.
      attribute-set: unisec
      event:
        attributes: [counter, kind, error, meaning, detail, class, message-type,
                     neighbour, peer, outgoing, delivered]
