/** What `config init` writes. A test checks it with every example line switched on. */
export const STARTER_CONFIG = `## Settings for Dragline. Remove the "# " from the lines that you want.
## \`dragline config show\` lists every setting, and \`dragline config schema\` gives your editor their JSON Schema.

# start: [https://example.com/]

## How far to crawl: url, subtree, site, domain, any or auto.
scope: site

# exclude: ["*.pdf", /calendar]

# limits:
#   depth: 10
#   pages: 100000
#   duration: 2h

## The rate limit (requests per second) and the concurrent requests, for each host.
# throttle:
#   rate: 2
#   concurrency: 2

# rules:
#   fetch:
#     - forbidPath: /admin
#     - maxParams: 3

## Settings for one site. Write a secret as a reference to an environment variable.
# sites:
#   example.com:
#     auth: { type: basic, username: crawler, password: "\${SITE_PASSWORD}" }
`;
