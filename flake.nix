{
  description = "Ingot turns WebAssembly components into signed Cortex-M firmware";

  inputs.nixpkgs.url = "github:NixOS/nixpkgs/nixos-25.05";

  outputs =
    { self, nixpkgs }:
    let
      inherit (builtins) attrNames concatStringsSep elem elemAt filter mapAttrs match;
      manifest = builtins.fromJSON (builtins.readFile ./package.json);
      locked = (builtins.fromJSON (builtins.readFile ./package-lock.json)).packages;

      # Each system, as npm names it.
      machines = {
        aarch64-darwin = { os = "darwin"; cpu = "arm64"; };
        aarch64-linux = { os = "linux"; cpu = "arm64"; };
        x86_64-darwin = { os = "darwin"; cpu = "x64"; };
        x86_64-linux = { os = "linux"; cpu = "x64"; };
      };

      toolchainFor =
        pkgs: machine:
        let
          nameOf = path: locked.${path}.name or (elemAt (match ".*node_modules/(.*)" path) 0);
          fits = entry: field: value: elem value (entry.${field} or [ value ]);
          isHere = entry: fits entry "os" machine.os && fits entry "cpu" machine.cpu && fits entry "libc" "glibc";
          isForBuilding = path: match "typescript|@typescript/.*|@types/.*|undici-types|assemblyscript|binaryen|long" (nameOf path) != null;

          pathsWhere = wanted: filter (path: wanted locked.${path}) (attrNames locked);
          published = pathsWhere (entry: entry ? integrity && isHere entry);
          forRunning = filter (path: !(locked.${path}.dev or false)) published;
          forBuilding = filter (path: locked.${path}.dev or false && isForBuilding path) published;
          workspaces = pathsWhere (entry: entry.link or false);

          # The lock file has each package's hash and no address, so npm does the fetching and Nix the checking.
          tarball =
            path:
            pkgs.runCommand "npm-package.tgz" {
              package = "${nameOf path}@${locked.${path}.version}";
              nativeBuildInputs = [ pkgs.nodejs pkgs.cacert ];
              impureEnvVars = [ "npm_config_registry" "http_proxy" "https_proxy" "no_proxy" ];
              outputHashMode = "flat";
              outputHash = locked.${path}.integrity;
            } ''
              HOME=$TMPDIR npm pack --silent "$package"
              mv ./*.tgz $out
            '';

          forEach = paths: command: concatStringsSep "\n" (map command paths);
          unpack = path: "mkdir -p ${path} && tar -xf ${tarball path} -C ${path} --strip-components=1 --delay-directory-restore";
        in
        pkgs.runCommand "${manifest.name}-${manifest.version}" {
          nativeBuildInputs = [ pkgs.nodejs ];
          meta = { inherit (manifest) description; mainProgram = "ingot"; };
        } ''
          home=$out/lib/node_modules/${manifest.name}
          mkdir -p $out/bin $home && cd $home
          cp -r ${self}/. . && chmod -R u+w .

          ${forEach (forRunning ++ forBuilding) unpack}
          mkdir -p node_modules/@ingot
          ${forEach workspaces (path: "ln -s ../../${locked.${path}.resolved} ${path}")}
          chmod -R u+rwX node_modules

          # This file tells the build that the packages are installed.
          touch node_modules/.package-lock.json
          node tools/build.js
          ${forEach forBuilding (path: "rm -rf ${path}")}

          printf '#!%s\nexec %s %s "$@"\n' ${pkgs.runtimeShell} ${pkgs.nodejs}/bin/node $home/${manifest.bin.ingot} > $out/bin/ingot
          chmod +x $out/bin/ingot
        '';
    in
    {
      packages = mapAttrs (system: machine: { default = toolchainFor nixpkgs.legacyPackages.${system} machine; }) machines;
    };
}
