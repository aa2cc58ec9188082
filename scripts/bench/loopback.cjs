// Preloaded into the peers. Two have GitHub's address, or https, built in, and must talk to the stand-in instead.

const dns = require('node:dns')
const Module = require('node:module')

// The stand-ins go by address, so whatever asks for a name is about to leave this machine.
dns.lookup = (host) => {
  throw new Error(`The benchmark reaches only loopback, and not ${host}.`)
}

const load = Module._load
Module._load = function (name, ...rest) {
  const loaded = load.call(this, name, ...rest)
  return name === '@octokit/rest'
    ? { Octokit: loaded.Octokit.defaults({ baseUrl: process.env.GITHUB_API_URL }) }
    : loaded
}

const { fetch } = globalThis
globalThis.fetch = (address, init) => {
  const url = new URL(address)
  url.protocol = 'http'
  return fetch(url, init)
}
