<#
.SYNOPSIS
Builds NeuroStream from a git repository and installs the command, replacing any earlier one. Needs git and the .NET 10 SDK.
.EXAMPLE
.\install.ps1 GIT_URL -Ref v1.0.0 -ToolPath C:\NeuroStream
#>
param(
    [Parameter(Mandatory = $true)] [string] $Url,
    [string] $Ref,
    [string] $ToolPath
)

$ErrorActionPreference = 'Stop'

# PowerShell carries on after a program fails.
function Assert-Success([string] $Message) {
    if ($LASTEXITCODE -ne 0) { throw $Message }
}

if (-not (Get-Command git -ErrorAction SilentlyContinue)) { throw 'git is not installed; install it and run this again.' }
if (-not ((Get-Command dotnet -ErrorAction SilentlyContinue) -and ((dotnet --list-sdks) -match '^10\.'))) {
    throw 'The .NET 10 SDK is not installed; install it and run this again.'
}

if ($ToolPath) {
    $tools = $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($ToolPath)
    $place = @('--tool-path', $tools)
} else {
    $profileFolder = if ($env:DOTNET_CLI_HOME) { $env:DOTNET_CLI_HOME } else { $HOME }
    $tools = [IO.Path]::Combine($profileFolder, '.dotnet', 'tools')
    $place = @('--global')
}
$command = Join-Path $tools $(if ($env:OS -eq 'Windows_NT') { 'neurostream.exe' } else { 'neurostream' })

$work = Join-Path ([IO.Path]::GetTempPath()) ([IO.Path]::GetRandomFileName())
$source = Join-Path $work 'source'
$packages = Join-Path $work 'packages'
try {
    git -c advice.detachedHead=false clone --quiet --config core.longpaths=true -- $Url $source
    Assert-Success "Cannot clone $Url; check the address and your access."
    Push-Location $source
    try {
        if ($Ref) {
            git -c advice.detachedHead=false checkout --quiet $Ref '--'
            Assert-Success "$Url has no branch, tag or commit $Ref."
        }

        Write-Host "Building $(git rev-parse --short HEAD)..."
        # A newer SDK's new warnings must not stop an installation.
        $pack = @('pack', 'src/NeuroStream.Cli', '--output', $packages, '--verbosity', 'quiet', '-p:RunAnalyzers=false', '-p:TreatWarningsAsErrors=false')
        $log = dotnet @pack '-p:Precompile=true'
        if ($LASTEXITCODE -ne 0) {
            $log | Where-Object { $_ -match 'error' } | Select-Object -First 1 | Write-Host
            Write-Warning 'Cannot precompile, so building without; the command will give the same results, but start more slowly.'
            git clean --quiet -dfx
            dotnet @pack
        }
        Assert-Success 'The build failed; see the messages above.'

        # Two commits can share a version number, so an update would keep the old one. It goes only now that the new one is built.
        if (Test-Path -LiteralPath $command) {
            dotnet tool uninstall NeuroStream @place | Out-Null
            Assert-Success 'Cannot remove the earlier NeuroStream; stop it if it is running.'
        }
        dotnet tool install NeuroStream @place --source $packages | Out-Null
        Assert-Success 'The installation failed; see the messages above.'
    } finally {
        Pop-Location
    }
} finally {
    Remove-Item -LiteralPath $work -Recurse -Force -ErrorAction SilentlyContinue
}

Write-Host "Installed $command $(& $command --version)"
if (($env:PATH -split [IO.Path]::PathSeparator) -notcontains $tools) { Write-Host "Add $tools to your PATH to run it by name." }
