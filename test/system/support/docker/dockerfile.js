// Reads the part of the Dockerfile and .dockerignore languages that the project uses, and refuses the rest.

const FLAGS = {
  FROM: [],
  WORKDIR: [],
  COPY: ['from'],
  RUN: [],
  ENV: [],
  USER: [],
  VOLUME: [],
  EXPOSE: [],
  HEALTHCHECK: ['interval', 'timeout', 'start-period'],
  ENTRYPOINT: [],
  CMD: [],
};

export function notUnderstood(what) {
  throw new Error(`The replay does not understand ${what}`);
}

const linesOf = (text) => text.split('\n').filter((line) => !/^\s*(#|$)/.test(line));

function parseInstruction(line) {
  const [, name, flagText, text] = /^(\S+)\s+((?:--\S+\s+)*)(.+)$/.exec(line.trim()) ?? notUnderstood(line);
  const flags = Object.fromEntries([...flagText.matchAll(/--([^=\s]+)=?(\S*)/g)].map((match) => match.slice(1)));
  const known = FLAGS[name] && Object.keys(flags).every((flag) => FLAGS[name].includes(flag));
  if (!known || /\$|<<|\.\./.test(text)) notUnderstood(line);
  return { name, flags, text, words: text.split(/\s+/) };
}

/** The stages, each as `{ base, name, steps }`. */
export function parseDockerfile(text) {
  const stages = [];
  for (const line of linesOf(text).join('\n').replaceAll('\\\n', ' ').split('\n')) {
    const step = parseInstruction(line);
    if (step.name === 'FROM') {
      const [, base, name] = /^(\S+)(?: AS (\S+))?$/.exec(step.text) ?? notUnderstood(line);
      stages.push({ base, name, steps: [] });
    } else {
      (stages.at(-1) ?? notUnderstood(`${line} before FROM`)).steps.push(step);
    }
  }
  return stages;
}

/** Only the JSON form, since the other puts a shell between the signals and the program. */
export const execForm = (text) => (text.startsWith('[') ? JSON.parse(text) : notUnderstood(`the shell form: ${text}`));

/** Gives a test of whether a relative path reaches the build. The last rule that matches it or a parent decides. */
export function parseDockerignore(text) {
  const rules = linesOf(text).map((line) => {
    // An exception below an ignored folder would need a walk into that folder.
    const [, negated, anywhere, name] = /^(?:(!)|(\*\*\/))?([\w.*-]+)$/.exec(line) ?? notUnderstood(line);
    const pattern = name.replaceAll('.', '\\.').replaceAll('*', '[^/]*');
    return { keeps: Boolean(negated), pattern: new RegExp(`${anywhere ? '(^|/)' : '^'}${pattern}(/|$)`) };
  });
  return (path) => rules.findLast(({ pattern }) => pattern.test(path))?.keeps ?? true;
}
