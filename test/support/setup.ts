import fc from 'fast-check';

fc.configureGlobal({ seed: 20261220, numRuns: 200 });
// `npm run test:unit` tries as many of a property's cases as fit in a second.
if (process.env.MODE === 'unit') fc.configureGlobal({ ...fc.readConfigureGlobal(), interruptAfterTimeLimit: 1000 });

// Tests talk to their own servers alone, whatever proxy or certificate authorities the machine names.
for (const name of Object.keys(process.env)) {
  if (/^((https?|all|no)_proxy|dragline_.*|node_extra_ca_certs)$/i.test(name)) delete process.env[name];
}
