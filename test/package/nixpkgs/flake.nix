{
  description = "As much of nixpkgs as Ingot's flake uses, made of this machine's own tools, for checking it offline";

  outputs =
    { self }:
    let
      packagesFor = system: {
        nodejs = "/usr";
        cacert = "/usr";
        runtimeShell = "/bin/sh";
        runCommand =
          name: attrs: buildCommand:
          derivation (
            removeAttrs attrs [ "meta" ]
            // {
              inherit name system buildCommand;
              builder = "/bin/bash";
              args = [ "-ec" "source $buildCommandPath" ];
              passAsFile = [ "buildCommand" ];
              PATH = "/usr/local/bin:/usr/bin:/bin";
            }
          );
      };
      systems = [ "aarch64-darwin" "aarch64-linux" "x86_64-darwin" "x86_64-linux" ];
    in
    {
      legacyPackages = builtins.listToAttrs (map (name: { inherit name; value = packagesFor name; }) systems);
    };
}
