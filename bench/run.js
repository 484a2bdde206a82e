// npm run bench [-- retrieval | http | rinex | station | pressure | priors | background]
const wanted = process.argv.slice(2);
for (const name of wanted.length
  ? wanted
  : ["retrieval", "http", "rinex", "station", "pressure", "priors", "background"]) {
  console.log(`\n${name}`);
  await (await import(`./${name}.js`)).run();
}
