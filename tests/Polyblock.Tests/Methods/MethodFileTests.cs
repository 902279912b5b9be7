using System.Numerics;
using System.Text;

namespace Polyblock.Tests;

public sealed class MethodFileTests : IDisposable
{
    private readonly string path = Path.GetTempFileName();

    public void Dispose() => File.Delete(path);

    [Fact]
    public void TheVersion1SampleIsClassicalBdf3()
    {
        var coefficients = MethodCoefficients.Exact(BlockMethod.Load(Sample("bdf3")));
        Assert.Equal(["2/11", "-9/11", "18/11"], coefficients.A.Rows[2].Select(x => x.Real));
        Assert.Equal(["0", "0", "6/11"], coefficients.D.Rows[2].Select(x => x.Real));
    }

    [Theory, InlineData("bdf3"), InlineData("roots-of-unity"), InlineData("fully-implicit")]
    public void SamplesConvergeAtTheirOrder(string name)
    {
        var method = BlockMethod.Load(Sample(name));
        double Error(int steps) =>
            Math.Abs(Ode.Solve(new Riccati(), [1], 0, 1, new SolverOptions { Method = method, Steps = steps })
                .Final[0] - 0.5);
        Assert.Equal(3, new MethodAnalysis(method).Order);
        Assert.InRange(Math.Log2(Error(200) / Error(400)), 2.8, 3.2);
    }

    [Fact]
    public void WhatIsWrittenIsReadBack()
    {
        BlockMethod[] methods =
        [
            BlockMethod.Create("adams-smfc-sweep-icheb-explicit", 6, 0.3), BlockMethod.RadauIIA(4),
            BlockMethod.Load(Sample("roots-of-unity"), q: 5, alpha: 4),
        ];
        foreach (var method in methods)
        {
            File.WriteAllText(path, method.ToJson());
            Assert.Equal(method.High.Entries(), BlockMethod.Load(path).High.Entries());
        }
    }

    [Fact]
    public void RootsOfUnityHaveExactWeights()
    {
        var method = BlockMethod.Load(Sample("roots-of-unity"), q: 5);
        Assert.All(method.Nodes, z => Assert.InRange((Complex.Pow(z, 5) - 1).Magnitude, 0, 1e-14));
        Assert.Equal(method.High.Entries(), MethodCoefficients.Exact(method).Tableau.Entries().Select(x => x.Evaluate(0)));
    }

    [Fact]
    public void ReadsUtf16WithCommentsAndTrailingCommas()
    {
        File.WriteAllText(path, "// mine\r\n{ \"Nodes\": [[0, 1], [0, -1],], \"alpha\": 0.1, \"construction\": \"BBDF\", }",
            Encoding.Unicode);
        Assert.Equal(BlockMethod.Create("bbdf", 2, 0.1).High.Entries(), BlockMethod.Load(path).High.Entries());
    }

    [Theory]
    [InlineData("-i/3", 0, -1 / 3.0), InlineData("1/2 - 3/4 i", 0.5, -0.75), InlineData("2j+1e-1", 0.1, 2)]
    [InlineData("cos(2*pi/3) + i*sin(pi/6)", -0.5, 0.5)]
    public void NodesAreRead(string text, double real, double imaginary) =>
        Assert.Equal(new(real, imaginary), Node.Parse(text).Value);

    [Theory, InlineData(""), InlineData("1 2"), InlineData("i*i"), InlineData("1+2"), InlineData("1/0"), InlineData("0,5"),
        InlineData("1.2.3")]
    public void OtherTextIsNoNode(string text) => Assert.Throws<ArgumentException>(() => Node.Parse(text));

    [Theory]
    [InlineData("'version': 2, 'future': 1", "version 2")]
    [InlineData("'nodes': [0], 'ouputs': []", "unknown key \"ouputs\"")]
    [InlineData("'nodes': [0], 'nodes': [1]", "twice")]
    [InlineData("'nodes': [0.5, '1/2'], 'construction': 'bbdf'", "same point")]
    [InlineData("'nodes': [0, 1], 'family': 'bdf', 'outputs': [{'inputs': [1]}]", "2 nodes but 1 outputs")]
    [InlineData("'nodes': [0], 'family': 'bdf', 'outputs': [{'inputs': [0]}]", "counting from 1")]
    [InlineData("'nodes': [0], 'family': 'bdf', 'outputs': [{'inputs': [1], 'outputs': [1]}]", "reads itself")]
    [InlineData("'nodes': [0], 'family': 'adams', 'outputs': [{'inputs': [1]}]", "needs an endpoint")]
    [InlineData("'nodes': [0], 'family': 'adams', 'explicit': true, 'outputs': [{'endpoint': {'input': 1}}]", "no slope")]
    [InlineData("'nodes': [0, 1], 'construction': 'bam'", "singular")]
    [InlineData("'nodes': [0, 3], 'family': 'bdf', 'outputs': [{'outputs': [2]}, {'outputs': [1]}]", "define one another")]
    [InlineData("'nodes': [0,, 1]", "line 1")]
    public void MistakesAreNamed(string members, string cause)
    {
        File.WriteAllText(path, $"{{'alpha': 1, {members}}}".Replace('\'', '"'));
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => BlockMethod.Load(path)).Message);
    }

    private static string Sample(string name) => Path.Combine(Repository.Root, "examples", "methods", $"{name}.json");

    private readonly struct Riccati : IOdeSystem
    {
        public void Evaluate<T>(T t, ReadOnlySpan<T> y, Span<T> dydt) where T : struct, IScalar<T> => dydt[0] = -y[0] * y[0];
    }
}
