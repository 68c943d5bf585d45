import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DoltHome, openRemote, parseFetchSpec, parseRemoteUrl } from '@rowhouse/remotes';
import { Dolt, freePort, lacks, scratchFolder } from '@rowhouse/test-support';
import { describe, expect, it } from 'vitest';

describe('remote URLs', () => {
  it.each([
    ['http://localhost:8000/owner/db/', 'http://localhost:8000/owner/db'],
    ['HTTPS://Data.Example.Test:443/db', 'https://data.example.test/db'],
    ['data.example.test/owner/db', 'https://data.example.test/owner/db'],
    ['localhost:8443/owner/db', 'https://localhost:8443/owner/db'],
    ['file:///srv/a b', 'file:///srv/a b'],
    ['file://../remote', 'file:///home/remote'],
  ])('reads %s', (text, url) => {
    expect(parseRemoteUrl(text, '/home/shop').url).toBe(url);
  });

  it.each([
    '',
    'owner/db',
    '../folder',
    'file://',
    'http://localhost',
    'aws://[table:bucket]/db',
    'ssh://localhost/db',
  ])('refuses %j', (text) => {
    expect(() => parseRemoteUrl(text)).toThrow(/Use http\(s\):/);
  });

  it('refuses a password without repeating it', () => {
    expect(() => parseRemoteUrl('http://me:secret@localhost/a/b')).toThrow(/^(?!.*secret).*DOLT_REMOTE_PASSWORD/);
  });

  it('says which host is not answering', async () => {
    const origin = `http://127.0.0.1:${await freePort()}`;
    await expect(openRemote(parseRemoteUrl(`${origin}/a/b`))).rejects.toThrow(`${origin} is not answering`);
  });
});

describe('fetch specs', () => {
  it.each([
    ['main', 'refs/heads/main', 'refs/remotes/up/main'],
    ['+refs/heads/fix/*:remotes/other/*', 'refs/heads/fix/*', 'refs/remotes/other/*'],
  ])('reads %s', (text, source, target) => {
    expect(parseFetchSpec(text, 'up')).toEqual({ source, target });
  });

  it.each(['', 'a..b', 'main:refs/heads/main', 'refs/heads/*:refs/remotes/up/x', 'a:b:c'])('refuses %j', (text) => {
    expect(() => parseFetchSpec(text, 'up')).toThrow(/invalid fetch spec/);
  });
});

describe('credentials', () => {
  it('are the chosen key, kept private, or a password from the environment', () => {
    const root = scratchFolder();
    const home = new DoltHome({ DOLT_ROOT_PATH: root });
    expect(home.credentials()).toBeUndefined();
    const { id, publicKey } = home.newKey();
    home.settings.update({ 'user.creds': id });
    expect(home.credentials()).toMatchObject({ kind: 'key', key: { publicKey } });
    expect(statSync(join(root, '.dolt', 'creds', `${id}.jwk`)).mode & 0o777).toBe(0o600);
    expect(() => home.credentials('me')).toThrow(/DOLT_REMOTE_PASSWORD/);
  });

  it('survive a byte order mark, and name a settings file that is broken', () => {
    const root = scratchFolder();
    const { settings } = new DoltHome({ DOLT_ROOT_PATH: root });
    mkdirSync(join(root, '.dolt'));
    writeFileSync(settings.path, '\uFEFF{"user.name": "Test Author"}\r\n');
    expect(settings.read()).toEqual({ 'user.name': 'Test Author' });
    for (const text of ['{"user', '[1]']) {
      writeFileSync(settings.path, text);
      expect(() => settings.update({ a: 'b' })).toThrow(/config_global.json is not a JSON object/);
    }
  });

  it.skipIf(lacks('dolt'))('are written as dolt reads them', async () => {
    const dolt = new Dolt();
    const { id, publicKey } = new DoltHome(dolt.env).newKey();
    expect(await dolt.run(scratchFolder(), ['creds', 'ls', '-v'])).toMatch(new RegExp(`${publicKey}\\s+${id}`));
  });
});
