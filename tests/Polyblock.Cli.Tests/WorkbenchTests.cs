using System.Text.Json;

namespace Polyblock.Cli.Tests;

/// <summary>The commands method, coefficients and search.</summary>
public class WorkbenchTests
{
    [Fact]
    public void MethodPrintsItsAnalysis()
    {
        var json = Shell.Run("method bdf-smfc -q 8 --alpha 1/2 --json").Succeeds().Json;
        Assert.Equal(8, json.GetProperty("order").GetInt32());
        Assert.Equal(81.76, json.GetProperty("angle_degrees").GetDouble(), 0.005);
        Assert.Equal(
            [true, false, false, false],
            new[] { "zero_stable", "a_stable", "parallel", "explicit" }.Select(key => json.GetProperty(key).GetBoolean()));
        Assert.Contains("17.84 degrees", Shell.Run("method bdf6").Succeeds().Out);
    }

    [Fact]
    public void ARangeOfAlphaGivesARowEach() => Assert.Equal(
        [true, true, false],
        Shell.Run("method bdf-smvc -q 4 --alpha 0.3:0.5:3 --json").Succeeds().Json.EnumerateArray()
            .Select(row => row.GetProperty("a_stable").GetBoolean()));

    [Theory, InlineData("method"), InlineData("coefficients")]
    public void AZeroUnstableMethodGetsAWarning(string command) =>
        Assert.Contains("not zero-stable", Shell.Run($"{command} bbdf -q 7 --alpha 1").Succeeds().Error);

    [Fact]
    public void ASavedMethodServesAsSpec()
    {
        using var scratch = new Scratch();
        Shell.Run("method adams-smvc-fi2-icheb -q 4 --alpha 0.7 -o", scratch["mine.json"]).Succeeds();
        Assert.Contains("22.29 degrees", Shell.Run("method", scratch["mine.json"]).Succeeds().Out);
        Shell.Run("method -q 5", scratch["mine.json"]).IsRefused("mine.json", "4 nodes");
    }

    [Fact]
    public void CoefficientsTakeFormScaleAndTheFormatOfTheFile()
    {
        using var scratch = new Scratch();
        Shell.Run("coefficients bbdf -q 2 --alpha 0.5 --exact --form compact --scale h -o", scratch["c.json"]).Succeeds();
        var d = JsonDocument.Parse(File.ReadAllText(scratch["c.json"])).RootElement.GetProperty("D")[0][0];
        Assert.Equal(("9/10", "1/5"), (d[0].GetString(), d[1].GetString()));
    }

    [Fact]
    public void WhatSearchFindsMethodConfirms()
    {
        var best = Shell.Run("search --order 3 --min-angle 80 --parallel --top 2 --json").Succeeds().Json[0];
        var again = Shell.Run(
            $"method {best.GetProperty("spec")} -q {best.GetProperty("q")} --alpha {best.GetProperty("alpha")} --json").Json;
        Assert.Equal((3, true), (again.GetProperty("order").GetInt32(), again.GetProperty("parallel").GetBoolean()));
        Assert.InRange(again.GetProperty("angle_degrees").GetDouble(), 80, 90);
    }

    [Theory]
    [InlineData("method bdf-smcf", "smfcmj")]
    [InlineData("method bdf-smfc", "-q")]
    [InlineData("method bbdf -q 3 --alpha 0,5", "comma")]
    [InlineData("method bbdf -q 3 --alpha 1:0.5", "FROM < TO")]
    [InlineData("method missing.json", "no method file")]
    [InlineData("coefficients bbdf -q 17 --symbolic", "q <= 16")]
    [InlineData("coefficients bbdf -q 2 --digits 10001", "10000")]
    [InlineData("coefficients bbdf -q 2 --digits 20 --exact", "only one")]
    [InlineData("coefficients radau-iia -q 3 --exact", "no closed form")]
    [InlineData("search", "--order")]
    [InlineData("search --order 3 --min-angle 91", "0 to 90")]
    public void BadInputIsRefused(string line, string cause) => Shell.Run(line).IsRefused(cause);
}
